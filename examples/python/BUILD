exports_files(["client.py"])
