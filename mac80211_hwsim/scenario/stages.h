/* SPDX-License-Identifier: GPL-2.0-only */
/* The stages that turn a document into a scenario, in the order they run. */
#ifndef SCENARIO_STAGES_H
#define SCENARIO_STAGES_H

#include "scenario/document.h"
#include "scenario/world.h"

enum layout {
	LAYOUT_GRID,
	LAYOUT_CHAIN,
	LAYOUT_RANDOM,
	LAYOUT_WAXMAN,
	LAYOUT_LISTED, /* by a file, or by the document's rows */
};

struct stage {
	struct scenario *scenario;
	struct document *document;
	struct settings *settings; /* the document's main ones */
	const struct scenario_request *request;
	enum layout layout;
	unsigned int columns; /* of a grid or chain */
	struct error *error;
};

/* What the readers of files need to know of radios and wires. */
void radio_prepare(struct stage *stage);
int nodes_build(struct stage *stage);
int radio_build(struct stage *stage);
int links_build(struct stage *stage);
int island_build(struct stage *stage);
/* These three are skipped where the scenario cannot run. */
int movement_build(struct stage *stage);
int flows_build(struct stage *stage);
int faults_build(struct stage *stage);

/* Finds a row's two nodes, which are alike if it names one. */
int nodes_of_row(struct stage *stage, const struct row *row,
		 unsigned int ends[2]);

#endif
