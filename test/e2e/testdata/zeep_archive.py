"""Calls GetArchiveData knowing only its WSDL, and prints the CFG's name, the CFG and the DAT."""

import gzip
import sys

import requests
import zeep

url, login, password, start, end, tag = sys.argv[1:]
session = requests.Session()
session.trust_env = False
session.auth = {"basic": requests.auth.HTTPBasicAuth, "digest": requests.auth.HTTPDigestAuth}[login]("viewer", password)
client = zeep.Client(url + "?wsdl", transport=zeep.Transport(session=session))
preferred = {"basic": "FLAT", "digest": "GZIP"}[login]
reply = client.service.GetArchiveData(parameters={"DateFrom": start, "DateTo": end, "Tag": [tag]}, Preferred=preferred)
unpack = gzip.decompress if reply.Compression == "GZIP" else bytes
result = reply.GetArchiveDataResult
print(result.Config.Name, reply.Compression)
sys.stdout.write((unpack(result.Config.Data) + unpack(result.Data.Data)).decode())
