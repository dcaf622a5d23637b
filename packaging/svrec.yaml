# `svrec init CAPTURE-or-SCL` prints sources and equipment for your bus, and `svrec check -c FILE` checks a file.
data_dir: /var/lib/svrec

# capture:
#   interfaces: [eth1]

# Add the first user with: sudo svrec user add NAME --role admin
http: {listen: "127.0.0.1:8618"}

# sftp: {listen: ":2222"}
