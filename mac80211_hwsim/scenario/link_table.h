/* SPDX-License-Identifier: GPL-2.0-only */
/* Radio links that are stated pair by pair, and do not follow from positions. */
#ifndef SCENARIO_LINK_TABLE_H
#define SCENARIO_LINK_TABLE_H

#include "scenario/scenario.h"

#define LINK_TABLE_MAX_LINKS 5000000

/*
 * Where a direction is stated twice, the higher rank holds, and at equal ranks
 * the better chance. Files that rank by line stay below LINK_RANK_ROW.
 */
#define LINK_RANK_MIRROR 0u /* implied by the other direction */
#define LINK_RANK_FILE 0x40000000u
#define LINK_RANK_ROW 0x80000000u

struct link_entry {
	unsigned int from, to;
	unsigned int rank;
	struct scenario_reach reach;
};

struct link_table {
	struct link_entry *entries;
	size_t count;
};

/* Add them in any order, then finish, then look them up. */
int link_table_add(struct link_table *table, struct link_entry entry,
		   struct error *error);
void link_table_finish(struct link_table *table);
const struct link_entry *link_table_find(const struct link_table *table,
					 unsigned int from, unsigned int to);

#endif
