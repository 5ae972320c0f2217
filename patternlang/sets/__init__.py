"""Making many pictures of one spec: workers, manifests, contact sheets and picking."""
