apiVersion: 1
providers:
  - name: trackline
    type: file
    options: {path: /etc/trackline}
