/* SPDX-License-Identifier: GPL-2.0-only */
/* Declares the steps that turn a document's sections into a scenario, in order. */
#ifndef SCENARIO_LOAD_SECTIONS_H
#define SCENARIO_LOAD_SECTIONS_H

#include "scenario/build.h"
#include "scenario/load/document.h"

enum layout {
	LAYOUT_GRID,
	LAYOUT_CHAIN,
	LAYOUT_RANDOM,
	LAYOUT_WAXMAN,
	LAYOUT_LISTED, /* by a file, or by the document's rows */
};

struct loader {
	struct scenario *scenario;
	struct document *document;
	struct settings *settings; /* the document's main ones */
	const struct scenario_request *request;
	enum layout layout;
	unsigned int columns; /* of a grid or chain */
	struct error *error;
};

/* What the readers of files need to know of radios and wires. */
void radio_prepare(struct loader *loader);
int nodes_build(struct loader *loader);
int radio_build(struct loader *loader);
int links_build(struct loader *loader);
int component_build(struct loader *loader);
/* These three are skipped where the scenario cannot run. */
int movement_build(struct loader *loader);
int flows_build(struct loader *loader);
int faults_build(struct loader *loader);

/*
 * Reads each row of a section, and puts its line in front of an error. The ends
 * are the row's two nodes, which are alike if it names one.
 */
int loader_read_rows(struct loader *loader, enum section section,
		     int (*read)(struct loader *loader, const struct row *row,
				 const unsigned int ends[2]));

#endif
