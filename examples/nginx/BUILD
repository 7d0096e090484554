exports_files(["nginx.conf"])
