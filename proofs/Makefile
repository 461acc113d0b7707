# `make` compiles the proofs and checks that they assume nothing.

SOURCES := $(wildcard *.v)
COQFLAGS := $(shell cat _CoqProject)

.PHONY: check clean
.DELETE_ON_ERROR:

check: $(SOURCES:.v=.vo)
	@sh check.sh

%.vo: %.v _CoqProject
	coqc -q $(COQFLAGS) $<

.depend: $(SOURCES) _CoqProject
	@coqdep $(COQFLAGS) $(SOURCES) > $@

clean:
	rm -f *.vo *.vok *.vos *.glob .*.aux .lia.cache .nia.cache .nra.cache .depend

ifneq ($(MAKECMDGOALS),clean)
ifeq ($(shell command -v coqc),)
$(error The proofs need Coq, and coqc is not on PATH. Get it with `apt-get install coq` or `opam install coq.8.16.1`)
endif
include .depend
endif
