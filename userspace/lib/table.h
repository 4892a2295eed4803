/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A bounded table of entries that begin with their key. It is a sorted array,
 * so an attacker's choice of keys cannot slow it, and its order is repeatable.
 * Keys are compared as bytes and must have no padding. Entries never move.
 */
#ifndef LIB_TABLE_H
#define LIB_TABLE_H

#include <stddef.h>

struct table {
	void **entries;
	size_t count;
	size_t capacity;
	size_t limit;
	size_t key_size;
	size_t entry_size;
};

/* From the last key to the first. The body may remove the current entry. */
#define table_for_each(entry, table)                               \
	for (size_t entry##_left = (table)->count;                 \
	     entry##_left &&                                       \
	     ((entry) = (table)->entries[entry##_left - 1], true); \
	     entry##_left--)

void table_init(struct table *table, size_t key_size, size_t entry_size,
		size_t limit);
/* Frees the entries too. */
void table_clear(struct table *table);
void *table_find(const struct table *table, const void *key);
/* The entry with that key, or a new zeroed one, or NULL if the table is full. */
void *table_add(struct table *table, const void *key);
/* Frees the entry. */
void table_remove(struct table *table, void *entry);

#endif
