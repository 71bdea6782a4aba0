"""The one regression, the tests of independence, and the fits that the searches use."""
