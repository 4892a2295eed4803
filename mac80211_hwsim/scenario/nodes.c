// SPDX-License-Identifier: GPL-2.0-only
/* The [nodes] and [positions] sections: who takes part, and where they start. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "import/import.h"
#include "scenario/stages.h"

static int generate(struct stage *stage, struct origin origin)
{
	struct settings *settings = stage->settings;
	unsigned int count = (unsigned int)settings_number(settings,
							   KEY_NODES_COUNT);
	struct prng prng;

	stage->layout = (enum layout)settings_number(settings,
						     KEY_NODES_LAYOUT);
	if (stage->layout == LAYOUT_CHAIN)
		stage->columns = count;
	if (stage->layout == LAYOUT_GRID)
		stage->columns =
			(unsigned int)(settings->of[KEY_NODES_COLUMNS].given ?
					       settings_number(
						       settings,
						       KEY_NODES_COLUMNS) :
					       ceil(sqrt(count)));
	world_seed(stage->scenario, &prng, WORLD_STREAM_LAYOUT, 0);
	for (unsigned int node = 0; node < count; node++) {
		struct waypoint start = { 0 };

		if (stage->columns) {
			double spacing_m = settings_number(settings,
							   KEY_NODES_SPACING);
			unsigned int row = node / stage->columns;

			start.at.x_m = spacing_m * (node % stage->columns);
			start.at.y_m = spacing_m * row;
		} else {
			const struct setting *area =
				settings_get(settings, KEY_NODES_AREA);

			start.at.x_m = area->low * prng_uniform(&prng);
			start.at.y_m = area->high * prng_uniform(&prng);
		}
		if (world_add_node(stage->scenario, NULL, stage->error) < 0 ||
		    world_add_waypoint(stage->scenario, node, start,
				       stage->error))
			return origin_prefix(origin, stage->error);
	}
	return 0;
}

/* A path in a file is relative to that file; one in an override, to the user. */
static int import_named(struct stage *stage, const struct setting *file)
{
	const char *name = stage->document->name, *slash = strrchr(name, '/');
	bool beside = slash && file->origin.line && file->text[0] != '/';
	char *path;
	int status;

	if (stage->request->confined)
		return origin_fail(file->origin, stage->error,
				   "no other file may be read");
	if (!strcasecmp(file->text, "$data")) {
		if (!stage->request->data_path)
			return origin_fail(
				file->origin, stage->error,
				"this scenario needs a data file; give one with --data FILE");
		return import_file(stage->scenario, stage->request->data_path,
				   stage->error);
	}
	if (asprintf(&path, "%.*s%s", beside ? (int)(slash + 1 - name) : 0,
		     name, file->text) < 0)
		return error_set(stage->error, "out of memory");
	status = import_file(stage->scenario, path, stage->error);
	free(path);
	return status ? origin_prefix(file->origin, stage->error) : 0;
}

static int add_if_new(struct stage *stage, const char *name)
{
	if (!name || world_find(stage->scenario, name, stage->error) >= 0)
		return 0;
	return world_add_node(stage->scenario, name, stage->error) < 0 ? -1 : 0;
}

/* With [positions] those lines list the nodes, so a misspelt link is caught. */
static int list_from_rows(struct stage *stage)
{
	const struct document *document = stage->document;
	bool placed = document_has_rows(document, SECTION_POSITIONS);

	for (size_t i = 0; i < document->row_count; i++) {
		const struct row *row = &document->rows[i];

		if (row->section == SECTION_OUTAGES ||
		    (placed && row->section != SECTION_POSITIONS))
			continue;
		if (add_if_new(stage, row->a) || add_if_new(stage, row->b))
			return origin_prefix(row->origin, stage->error);
	}
	if (!stage->scenario->node_count)
		return origin_fail(
			stage->settings->of[KEY_VERSION].origin, stage->error,
			"no nodes; add [nodes] with a layout or a file, or list [links]");
	return 0;
}

int nodes_of_row(struct stage *stage, const struct row *row,
		 unsigned int ends[2])
{
	for (int i = 0; i < 2; i++) {
		int node = world_find(stage->scenario,
				      i && row->b ? row->b : row->a,
				      stage->error);

		if (node < 0)
			return -1;
		ends[i] = node;
	}
	if (row->b && ends[0] == ends[1])
		return error_set(stage->error,
				 "a node cannot be linked to itself");
	return 0;
}

static int place(struct stage *stage, const struct row *row)
{
	const char *at = row->value;
	struct waypoint start = { 0 };
	unsigned int ends[2];

	if (nodes_of_row(stage, row, ends))
		return -1;
	if (!quantity_scan(&at, UNIT_METRES, &start.at.x_m) ||
	    !quantity_more(&at) ||
	    !quantity_scan(&at, UNIT_METRES, &start.at.y_m) ||
	    (quantity_more(&at) &&
	     (!quantity_scan(&at, UNIT_METRES, &start.at.z_m) || *at)))
		return error_set(
			stage->error,
			"a position is x, y and perhaps z, as in \"%.60s = 120.5 80\"",
			row->a);
	world_restart_track(stage->scenario, ends[0]);
	return world_add_waypoint(stage->scenario, ends[0], start,
				  stage->error);
}

static int create(struct stage *stage)
{
	const struct setting *of = stage->settings->of;

	stage->layout = LAYOUT_LISTED;
	if (stage->request->data_path &&
	    (!of[KEY_NODES_FILE].given ||
	     strcasecmp(of[KEY_NODES_FILE].text, "$data") != 0))
		return error_set(
			stage->error,
			"%s takes no data file: it has no \"file = $data\" in [nodes]",
			stage->document->name);
	/* The scenario is itself one of the field's files, and has been read. */
	if (!of[KEY_VERSION].given)
		return 0;
	if (of[KEY_NODES_FILE].given)
		return import_named(stage, settings_get(stage->settings,
							KEY_NODES_FILE));
	if (of[KEY_NODES_LAYOUT].given || of[KEY_NODES_COUNT].given)
		return generate(stage, of[KEY_NODES_COUNT].origin);
	return list_from_rows(stage);
}

int nodes_build(struct stage *stage)
{
	struct scenario *scenario = stage->scenario;
	const struct row *row;

	if (create(stage))
		return -1;
	document_for_each_row(row, stage->document, SECTION_POSITIONS)
		if (place(stage, row))
			return origin_prefix(row->origin, stage->error);
	scenario->has_positions = scenario->node_count;
	for (unsigned int node = 0; node < scenario->node_count; node++)
		if (!scenario->world->nodes[node].track.count)
			scenario->has_positions = false;
	return 0;
}
