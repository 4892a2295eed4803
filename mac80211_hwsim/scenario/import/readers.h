/* SPDX-License-Identifier: GPL-2.0-only */
/* Declares one reader for each format. */
#ifndef SCENARIO_IMPORT_READERS_H
#define SCENARIO_IMPORT_READERS_H

#include "scenario/build.h"
#include "scenario/origin.h"

struct import {
	struct scenario *scenario;
	const char *name;
	char *text;
	bool confined;
	struct error *error;
};

int node_link_read(struct import *import);
int wmediumd_read(struct import *import);
int ns2_read(struct import *import);
int bonnmotion_read_movements(struct import *import);
int bonnmotion_read_params(struct import *import);

#endif
