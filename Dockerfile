# See docs/how-to/host.md.
FROM python:3.12-slim
COPY . /source
RUN cd /source && grep -v '^-e' requirements.txt > /pins.txt \
    && pip install --no-cache-dir -r /pins.txt . && rm -r /source \
    && useradd --create-home nhdp && install -d -o nhdp /data
USER nhdp
WORKDIR /home/nhdp
ENV NHDP_HOME=/data NUMBA_CACHE_DIR=/data/.kernels STREAMLIT_SERVER_HEADLESS=true
VOLUME /data
EXPOSE 8501
HEALTHCHECK --interval=1m CMD ["python", "-c", "import socket; socket.create_connection(('127.0.0.1', 8501), 5)"]
# It refuses to start until sign-in is set up, or --no-sign-in is added.
ENTRYPOINT ["nhdp", "app", "--host", "0.0.0.0", "--port", "8501"]
