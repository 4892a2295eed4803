// SPDX-License-Identifier: GPL-2.0-only
/* Makes the links that a layout draws, and those of [links]. */
#include <math.h>

#include "scenario/load/sections.h"

#define MAX_SNR_DB 100

static int add_both_ways(struct loader *loader, const unsigned int ends[2],
			 const struct link_quality qualities[2],
			 const unsigned int priorities[2])
{
	for (int i = 0; i < 2; i++) {
		struct link_entry link = { ends[i], ends[!i], priorities[i],
					   qualities[i] };

		if (scenario_add_link(loader->scenario, link, loader->error))
			return -1;
	}
	return 0;
}

int links_add_perfect(struct loader *loader, unsigned int a, unsigned int b)
{
	struct link_quality perfect = propagation_of_delivery(1);

	return add_both_ways(loader, (unsigned int[]){ a, b },
			     (struct link_quality[]){ perfect, perfect },
			     (unsigned int[]){ LINK_PRIORITY_FILE,
					       LINK_PRIORITY_FILE });
}

static int draw_lattice(struct loader *loader)
{
	for (unsigned int node = 1; node < loader->scenario->node_count; node++)
		if ((node % loader->columns &&
		     links_add_perfect(loader, node - 1, node)) ||
		    (node >= loader->columns &&
		     links_add_perfect(loader, node - loader->columns, node)))
			return -1;
	return 0;
}

static int draw_layout(struct loader *loader)
{
	if (loader->scenario->propagation.model > PROPAGATION_LINKS ||
	    loader->layout >= LAYOUT_PATHS)
		return 0;
	if (loader->layout == LAYOUT_RANDOM)
		return error_set(
			loader->error,
			"a random layout needs a radio range; for a random graph use \"layout = waxman\"");
	return loader->layout == LAYOUT_WAXMAN ? waxman_build(loader) :
						 draw_lattice(loader);
}

bool links_scan_quality(const struct loader *loader, const char **text,
			struct link_quality *quality)
{
	const char *at = *text;
	double value;

	if (quantity_scan(&at, UNIT_NONE, &value) &&
	    quantity_scan_word(&at, "dB")) {
		*text = at;
		*quality = propagation_of_snr(&loader->scenario->propagation,
					      value);
		return fabs(value) <= MAX_SNR_DB;
	}
	if (!quantity_scan(text, UNIT_SHARE, &value))
		return false;
	*quality = propagation_of_delivery(value);
	return value >= 0 && value <= 1;
}

/* A later row beats an earlier one, and any stated direction an implied one. */
static int read_link(struct loader *loader, const struct row *row,
		     const unsigned int ends[2])
{
	unsigned int priority = LINK_PRIORITY_ROW +
				(unsigned int)(row - loader->document->rows);
	unsigned int priorities[2] = { priority + LINK_PRIORITY_FILE,
				       priority };
	struct link_quality qualities[2] = { propagation_of_delivery(1),
					     propagation_of_delivery(1) };
	const char *at = row->value;

	for (int i = 0; quantity_more(&at); i++) {
		if (i == 2 || !links_scan_quality(loader, &at, &qualities[i]))
			return error_set(
				loader->error,
				"a link takes a probability from 0 to 1 or an SNR in dB, or one for each direction, as in \"a b = 0.9 50%%\", not \"%.60s\"",
				row->value);
		qualities[1] = qualities[i];
		/* An override replaces the file's link in both directions. */
		if (i || !row->origin.line)
			priorities[1] = priorities[0];
	}
	return add_both_ways(loader, ends, qualities, priorities);
}

int links_build(struct loader *loader)
{
	if (draw_layout(loader))
		return origin_prefix(
			loader->settings->of[KEY_NODES_LAYOUT].origin,
			loader->error);
	return loader_read_rows(loader, SECTION_LINKS, read_link);
}
