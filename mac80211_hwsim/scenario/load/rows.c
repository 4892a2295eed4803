// SPDX-License-Identifier: GPL-2.0-only
/* Finds the nodes that a row names, and hands them to its section's reader. */
#include "scenario/load/sections.h"

int loader_read_row(struct loader *loader, const struct row *row,
		    row_reader *read)
{
	unsigned int ends[2];

	for (int i = 0; i < 2; i++) {
		int node = scenario_lookup(loader->scenario,
					   i && row->b ? row->b : row->a,
					   loader->error);

		if (node < 0)
			return -1;
		ends[i] = node;
	}
	if (row->b && ends[0] == ends[1])
		return error_set(loader->error,
				 "a node cannot be linked to itself");
	return read(loader, row, ends);
}

int loader_read_rows(struct loader *loader, enum section section,
		     row_reader *read)
{
	for (size_t i = 0; i < loader->document->row_count; i++) {
		const struct row *row = &loader->document->rows[i];

		if (row->section == section &&
		    loader_read_row(loader, row, read))
			return origin_prefix(row->origin, loader->error);
	}
	return 0;
}
