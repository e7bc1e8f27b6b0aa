"""The budget request as a document: on paper, on the screen and as a workbook."""
