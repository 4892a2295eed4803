/* SPDX-License-Identifier: GPL-2.0-only */
/* One reader for each format. */
#ifndef IMPORT_READERS_H
#define IMPORT_READERS_H

#include "scenario/origin.h"
#include "scenario/world.h"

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

/* The text of a file, which the caller frees; NULL on error. */
char *import_read(struct scenario *scenario, const char *path,
		  struct error *error);

#endif
