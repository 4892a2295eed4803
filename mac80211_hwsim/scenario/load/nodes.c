// SPDX-License-Identifier: GPL-2.0-only
/* The [nodes] and [positions] sections: who takes part, and where they start. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "scenario/import/import.h"
#include "scenario/load/sections.h"

static int generate(struct loader *loader, struct origin origin)
{
	struct settings *settings = loader->settings;
	unsigned int count = (unsigned int)settings_number(settings,
							   KEY_NODES_COUNT);
	struct prng prng;

	loader->layout = (enum layout)settings_number(settings,
						      KEY_NODES_LAYOUT);
	if (loader->layout == LAYOUT_CHAIN)
		loader->columns = count;
	if (loader->layout == LAYOUT_GRID)
		loader->columns =
			(unsigned int)(settings->of[KEY_NODES_COLUMNS].given ?
					       settings_number(
						       settings,
						       KEY_NODES_COLUMNS) :
					       ceil(sqrt(count)));
	scenario_prng(loader->scenario, &prng, SCENARIO_STREAM_LAYOUT, 0);
	for (unsigned int node = 0; node < count; node++) {
		struct waypoint start = { 0 };

		if (loader->columns) {
			double spacing_m = settings_number(settings,
							   KEY_NODES_SPACING);
			unsigned int row = node / loader->columns;

			start.at.x_m = spacing_m * (node % loader->columns);
			start.at.y_m = spacing_m * row;
		} else {
			const struct setting *area =
				settings_get(settings, KEY_NODES_AREA);

			start.at.x_m = area->low * prng_uniform(&prng);
			start.at.y_m = area->high * prng_uniform(&prng);
		}
		if (scenario_add_node(loader->scenario, NULL, loader->error) <
			    0 ||
		    scenario_add_waypoint(loader->scenario, node, start,
					  loader->error))
			return origin_prefix(origin, loader->error);
	}
	return 0;
}

/* A path in a file is relative to that file; one in an override, to the user. */
static int import_named(struct loader *loader, const struct setting *file)
{
	const char *name = loader->document->name, *slash = strrchr(name, '/');
	bool beside = slash && file->origin.line && file->text[0] != '/';
	char *path;
	int status;

	if (loader->request->confined)
		return origin_fail(file->origin, loader->error,
				   "no other file may be read");
	if (!strcasecmp(file->text, "$data")) {
		if (!loader->request->data_path)
			return origin_fail(
				file->origin, loader->error,
				"this scenario needs a data file; give one with --data FILE");
		return import_file(loader->scenario, loader->request->data_path,
				   loader->error);
	}
	if (asprintf(&path, "%.*s%s", beside ? (int)(slash + 1 - name) : 0,
		     name, file->text) < 0)
		return error_set(loader->error, "out of memory");
	status = import_file(loader->scenario, path, loader->error);
	free(path);
	return status ? origin_prefix(file->origin, loader->error) : 0;
}

static int add_if_new(struct loader *loader, const char *name)
{
	if (!name ||
	    scenario_lookup(loader->scenario, name, loader->error) >= 0)
		return 0;
	return scenario_add_node(loader->scenario, name, loader->error) < 0 ?
		       -1 :
		       0;
}

/* With [positions] those lines list the nodes, so a misspelt link is caught. */
static int list_from_rows(struct loader *loader)
{
	const struct document *document = loader->document;
	bool placed = document_has_rows(document, SECTION_POSITIONS);

	for (size_t i = 0; i < document->row_count; i++) {
		const struct row *row = &document->rows[i];

		if (row->section == SECTION_OUTAGES ||
		    (placed && row->section != SECTION_POSITIONS))
			continue;
		if (add_if_new(loader, row->a) || add_if_new(loader, row->b))
			return origin_prefix(row->origin, loader->error);
	}
	if (!loader->scenario->node_count)
		return origin_fail(
			loader->settings->of[KEY_VERSION].origin, loader->error,
			"no nodes; add [nodes] with a layout or a file, or list [links]");
	return 0;
}

int nodes_of_row(struct loader *loader, const struct row *row,
		 unsigned int ends[2])
{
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
	return 0;
}

static int place(struct loader *loader, const struct row *row)
{
	const char *at = row->value;
	struct waypoint start = { 0 };
	unsigned int ends[2];

	if (nodes_of_row(loader, row, ends))
		return -1;
	if (!quantity_scan(&at, UNIT_METRES, &start.at.x_m) ||
	    !quantity_more(&at) ||
	    !quantity_scan(&at, UNIT_METRES, &start.at.y_m) ||
	    (quantity_more(&at) &&
	     (!quantity_scan(&at, UNIT_METRES, &start.at.z_m) || *at)))
		return error_set(
			loader->error,
			"a position is x, y and perhaps z, as in \"%.60s = 120.5 80\"",
			row->a);
	scenario_restart_track(loader->scenario, ends[0]);
	return scenario_add_waypoint(loader->scenario, ends[0], start,
				     loader->error);
}

static int create(struct loader *loader)
{
	const struct setting *of = loader->settings->of;

	loader->layout = LAYOUT_LISTED;
	if (loader->request->data_path &&
	    (!of[KEY_NODES_FILE].given ||
	     strcasecmp(of[KEY_NODES_FILE].text, "$data") != 0))
		return error_set(
			loader->error,
			"%s takes no data file: it has no \"file = $data\" in [nodes]",
			loader->document->name);
	/* The scenario is itself one of the field's files, and has been read. */
	if (!of[KEY_VERSION].given)
		return 0;
	if (of[KEY_NODES_FILE].given)
		return import_named(loader, settings_get(loader->settings,
							 KEY_NODES_FILE));
	if (of[KEY_NODES_LAYOUT].given || of[KEY_NODES_COUNT].given)
		return generate(loader, of[KEY_NODES_COUNT].origin);
	return list_from_rows(loader);
}

int nodes_build(struct loader *loader)
{
	struct scenario *scenario = loader->scenario;
	const struct row *row;

	if (create(loader))
		return -1;
	document_for_each_row(row, loader->document, SECTION_POSITIONS)
		if (place(loader, row))
			return origin_prefix(row->origin, loader->error);
	scenario->has_positions = scenario->node_count;
	for (unsigned int node = 0; node < scenario->node_count; node++)
		if (!scenario->nodes[node].track.count)
			scenario->has_positions = false;
	return 0;
}
