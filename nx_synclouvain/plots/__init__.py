"""Every picture. Nothing else imports Matplotlib, and these modules do so only to draw."""
