// SPDX-License-Identifier: GPL-2.0-only
/* Keeps a bounded table as a sorted array of pointers. */
#include "lib/table.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

void table_init(struct table *table, size_t key_size, size_t entry_size,
		size_t limit)
{
	*table = (struct table){
		.key_size = key_size,
		.entry_size = entry_size,
		.limit = limit,
	};
}

void table_clear(struct table *table)
{
	while (table->count)
		free(table->entries[--table->count]);
	free(table->entries);
	table->entries = NULL;
	table->capacity = 0;
}

/* Sets @place to where the key is, or to where it belongs. */
static bool table_search(const struct table *table, const void *key,
			 size_t *place)
{
	size_t low = 0, high = table->count;

	while (low < high) {
		size_t middle = (low + high) / 2;
		int order = memcmp(key, table->entries[middle],
				   table->key_size);

		if (order == 0) {
			*place = middle;
			return true;
		}
		if (order < 0)
			high = middle;
		else
			low = middle + 1;
	}
	*place = low;
	return false;
}

void *table_find(const struct table *table, const void *key)
{
	size_t place;

	return table_search(table, key, &place) ? table->entries[place] : NULL;
}

static bool table_make_room(struct table *table)
{
	size_t capacity = table->capacity ? 2 * table->capacity : 4;
	void **entries;

	if (table->count >= table->limit)
		return false;
	if (table->count < table->capacity)
		return true;
	entries = realloc(table->entries, capacity * sizeof(*entries));
	if (!entries)
		return false;
	table->entries = entries;
	table->capacity = capacity;
	return true;
}

void *table_add(struct table *table, const void *key)
{
	size_t place;
	void *entry;

	if (table_search(table, key, &place))
		return table->entries[place];
	if (!table_make_room(table))
		return NULL;
	entry = calloc(1, table->entry_size);
	if (!entry)
		return NULL;
	memcpy(entry, key, table->key_size);
	memmove(table->entries + place + 1, table->entries + place,
		(table->count++ - place) * sizeof(entry));
	table->entries[place] = entry;
	return entry;
}

void table_remove(struct table *table, void *entry)
{
	size_t place;

	if (!table_search(table, entry, &place))
		return;
	memmove(table->entries + place, table->entries + place + 1,
		(--table->count - place) * sizeof(entry));
	free(entry);
}
