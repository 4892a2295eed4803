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
	LAYOUT_PATHS,
	LAYOUT_LISTED, /* by a file, or by the document's rows */
};

struct loader {
	struct scenario *scenario;
	struct document *document;
	struct settings *settings; /* the document's main ones */
	const struct scenario_request *request;
	enum layout layout;
	unsigned int columns; /* of a grid or chain */
	bool uses_channel[UINT8_MAX + 1];
	struct error *error;
};

int standard_build(struct loader *loader);
/* What the readers of files need to know of radios and wires. */
void radio_prepare(struct loader *loader);
int nodes_build(struct loader *loader);
int radio_build(struct loader *loader);
int channels_build(struct loader *loader);
int links_build(struct loader *loader);
int wires_build(struct loader *loader);
int component_build(struct loader *loader);
/* These three are skipped where the scenario cannot run. */
int movement_build(struct loader *loader);
int flows_build(struct loader *loader);
int faults_build(struct loader *loader);

/* Makes the nodes of "layout = paths", and notes their links. */
int paths_build(struct loader *loader);
/* Makes the links of "layout = waxman". */
int waxman_build(struct loader *loader);
/* Fails, and lists the choices, if such radios cannot use the channel. */
int channels_check(const struct scenario_radio *radio, double channel,
		   struct error *error);
int links_add_perfect(struct loader *loader, unsigned int a, unsigned int b);
/* Reads a probability, or an SNR such as "20 dB". */
bool links_scan_quality(const struct loader *loader, const char **text,
			struct link_quality *quality);
int events_build(struct loader *loader);
/* Adds the event, or the outage that it stands for, or both. */
int loader_add_event(struct loader *loader, struct event event);

/* The ends are the row's two nodes, which are alike if it names one. */
typedef int row_reader(struct loader *loader, const struct row *row,
		       const unsigned int ends[2]);

int loader_read_row(struct loader *loader, const struct row *row,
		    row_reader *read);
/* Reads each row of a section, and puts its line in front of an error. */
int loader_read_rows(struct loader *loader, enum section section,
		     row_reader *read);

#endif
