// SPDX-License-Identifier: GPL-2.0-only
/* Keeps stated links sorted by their ends. */
#include "scenario/link_table.h"

#include <stdlib.h>

#include "util/array.h"

int link_table_add(struct link_table *table, struct link_entry entry,
		   struct error *error)
{
	if (table->count == (size_t)2 * LINK_TABLE_MAX_LINKS)
		return error_set(error, "more than %d links",
				 LINK_TABLE_MAX_LINKS);
	array_reserve(table->entries, table->count);
	table->entries[table->count++] = entry;
	return 0;
}

static int compare_ends(const void *left_item, const void *right_item)
{
	const struct link_entry *left = left_item, *right = right_item;

	return left->from != right->from ?
		       ARRAY_ORDER(left->from, right->from) :
		       ARRAY_ORDER(left->to, right->to);
}

static bool prevails(const struct link_entry *entry,
		     const struct link_entry *other)
{
	return entry->priority != other->priority ?
		       entry->priority > other->priority :
		       entry->quality.delivery > other->quality.delivery;
}

void link_table_finish(struct link_table *table)
{
	struct link_entry *last = table->entries;

	if (!table->count)
		return;
	qsort(table->entries, table->count, sizeof(*last), compare_ends);
	for (size_t i = 1; i < table->count; i++) {
		const struct link_entry *next = &table->entries[i];

		if (compare_ends(last, next))
			*++last = *next;
		else if (prevails(next, last))
			*last = *next;
	}
	table->count = last - table->entries + 1;
}

const struct link_entry *link_table_find(const struct link_table *table,
					 unsigned int from, unsigned int to)
{
	struct link_entry key = { .from = from, .to = to };

	if (!table->count)
		return NULL;
	return bsearch(&key, table->entries, table->count, sizeof(key),
		       compare_ends);
}
