/* SPDX-License-Identifier: GPL-2.0-only */
/* Holds the times at which nodes and links are down. */
#ifndef SCENARIO_OUTAGES_H
#define SCENARIO_OUTAGES_H

#include <stdbool.h>
#include <stddef.h>

#include "lib/error.h"
#include "util/numbers.h"

#define OUTAGES_MAX 4000000

/* A node is down if a == b, and otherwise the link between a and b, with a < b. */
struct outage {
	unsigned int a, b;
	double start_s, stop_s;
};

struct outages {
	struct outage *list;
	size_t count;
	bool of_links;
	struct numbers changes_s; /* every start and stop, in order */
};

/* Add them in any order, overlapping or not, then finish, then ask. */
int outages_add(struct outages *outages, struct outage outage,
		struct error *error);
void outages_finish(struct outages *outages);
void outages_free(struct outages *outages);

bool outages_of_node(const struct outages *outages, unsigned int node,
		     double time_s);
/* Whether the link, or either of its ends, is down. */
bool outages_between(const struct outages *outages, unsigned int a,
		     unsigned int b, double time_s);
double outages_next_change(const struct outages *outages, double time_s);

#endif
