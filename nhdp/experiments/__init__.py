"""The simulation studies of Balocchi, George and Jensen (sections 3 and S3), on synthetic data."""
