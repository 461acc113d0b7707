"""The chains of an Amalthea model, the format of Eclipse APP4MC."""
