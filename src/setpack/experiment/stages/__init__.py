"""The work behind the scripts in workflow/scripts/, where it is more than a few lines or two scripts share it."""
