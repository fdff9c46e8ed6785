"""Maps, charts and sentences: data in, picture out, with no Streamlit."""
