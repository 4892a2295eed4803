/* SPDX-License-Identifier: GPL-2.0-only */
/* Gathers the timed positions of GPX and CSV tracks, and moves nodes by them. */
#ifndef SCENARIO_IMPORT_FIXES_H
#define SCENARIO_IMPORT_FIXES_H

#include "scenario/geo.h"
#include "scenario/import/readers.h"

struct fix {
	unsigned int node;
	size_t order;
	struct waypoint point;
};

/* The tracks of several files share one origin and one clock. */
struct fixes {
	struct import *import;
	/* Loggers name a track after its date, so each node then takes its file's name. */
	bool has_many_files;
	struct fix *list;
	size_t count, skipped;
	struct geo_origin origin;
	bool has_metres;
};

/* These add the points in the text of the import. */
int gpx_read(struct fixes *fixes);
int csv_read(struct fixes *fixes);
bool csv_recognises(const char *text);

/* A track without a @name is called after its file. */
int fixes_add_metres(struct fixes *fixes, const char *name, const char *time,
		     struct scenario_position at);
int fixes_add_degrees(struct fixes *fixes, const char *name, const char *time,
		      double latitude, double longitude);
/* The text must be one number and nothing else. */
int fixes_parse_number(const char *what, const char *text, double *number,
		       struct error *error);
/* Gives each node its track. Time 0 is the earliest point of any node that moves. */
int fixes_finish(struct fixes *fixes);

#endif
