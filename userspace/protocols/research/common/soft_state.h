/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Adds, evicts and expires the entries of a protocol's tables. @time is the
 * offset of an entry's int64_t timestamp.
 */
#ifndef PROTOCOLS_RESEARCH_COMMON_SOFT_STATE_H
#define PROTOCOLS_RESEARCH_COMMON_SOFT_STATE_H

#include "marasd/core/protocol.h"

/* Like table_add(), but it counts a failure as NODE_TABLE_FULL. */
static inline void *soft_state_add(struct node *node, struct table *table,
				   const void *key)
{
	void *entry = table_add(table, key);

	if (!entry)
		node_count(node, NODE_TABLE_FULL);
	return entry;
}

/* If @key needs room, counts NODE_TABLE_FULL and returns the oldest entry. */
static inline void *soft_state_victim(struct node *node,
				      const struct table *table,
				      const void *key, size_t time)
{
	void *entry, *oldest;

	if (table->count < table->limit || table_find(table, key))
		return NULL;
	node_count(node, NODE_TABLE_FULL);
	oldest = table->entries[0];
	table_for_each(entry, table)
		if (*(int64_t *)(entry + time) < *(int64_t *)(oldest + time))
			oldest = entry;
	return oldest;
}

static inline void soft_state_expire(struct table *table, size_t time,
				     int64_t before_ms)
{
	void *entry;

	table_for_each(entry, table)
		if (*(int64_t *)(entry + time) < before_ms)
			table_remove(table, entry);
}

#endif
