# While a node is cut off, the others go on asking for its name. This keeps those
# questions inside their containers.
services:
  node-a: {dns: [127.0.0.1]}
  node-b: {dns: [127.0.0.1]}
  node-c: {dns: [127.0.0.1]}
