"""Problems, their versions, and their participants' links and answers."""
