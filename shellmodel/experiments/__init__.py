"""Problems, their solution, and studies made of many solutions."""
