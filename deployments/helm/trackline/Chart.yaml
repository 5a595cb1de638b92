apiVersion: v2
name: trackline
description: Clean tracks from position reports and radar plots, on a cluster with NATS inside
type: application
version: 0.1.0
