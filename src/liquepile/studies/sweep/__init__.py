"""Running a study: joins the cluster, the analyses and the store."""
