// SPDX-License-Identifier: GPL-2.0-only
/* Makes and places the nodes of [nodes] and [positions]. */
#include <math.h>
#include <string.h>

#include "scenario/import/import.h"
#include "scenario/load/sections.h"
#include "util/path.h"

/* A grid or a chain has columns, and the other layouts are random. */
static struct scenario_position layout_position(struct loader *loader,
						unsigned int node,
						struct prng *prng)
{
	const struct setting *size = settings_get(
		loader->settings,
		loader->columns ? KEY_NODES_SPACING : KEY_NODES_AREA);
	struct scenario_position at = { 0 };

	if (loader->columns) {
		double scatter_m = settings_number(loader->settings,
						   KEY_NODES_SCATTER);
		unsigned int row = node / loader->columns;

		at.x_m = size->low * (node % loader->columns);
		at.y_m = size->low * row;
		at.x_m += scatter_m * (2 * prng_uniform(prng) - 1);
		at.y_m += scatter_m * (2 * prng_uniform(prng) - 1);
	} else {
		at.x_m = size->low * prng_uniform(prng);
		at.y_m = size->high * prng_uniform(prng);
	}
	return at;
}

static int generate(struct loader *loader, struct origin origin)
{
	struct scenario *scenario = loader->scenario;
	struct settings *settings = loader->settings;
	unsigned int count;
	struct prng prng;

	loader->layout = settings_whole(settings, KEY_NODES_LAYOUT);
	if (loader->layout == LAYOUT_PATHS)
		return paths_build(loader);
	count = settings_whole(settings, KEY_NODES_COUNT);
	if (loader->layout == LAYOUT_CHAIN)
		loader->columns = count;
	if (loader->layout == LAYOUT_GRID)
		loader->columns = settings_whole(settings, KEY_NODES_COLUMNS) ?:
					  (unsigned int)ceil(sqrt(count));
	scenario_prng(scenario, &prng, SCENARIO_STREAM_LAYOUT, 0);
	for (unsigned int node = 0; node < count; node++) {
		struct waypoint start = { 0, layout_position(loader, node,
							     &prng) };

		if (scenario_add_node(scenario, NULL, loader->error) < 0 ||
		    scenario_add_waypoint(scenario, node, start, loader->error))
			return origin_prefix(origin, loader->error);
	}
	return 0;
}

/* A path is relative to the scenario, or in an override to the working directory. */
static int import_named(struct loader *loader, const struct setting *file)
{
	const char *name = loader->document->name, *slash = strrchr(name, '/');
	bool beside = slash && file->origin.line && file->text[0] != '/';
	struct path path = path_format("%.*s%s",
				       beside ? (int)(slash + 1 - name) : 0,
				       name, file->text);

	if (loader->request->confined)
		return origin_fail(file->origin, loader->error,
				   "no other file may be read");
	if (document_takes_data(loader->document)) {
		if (!loader->request->data_path)
			return origin_fail(
				file->origin, loader->error,
				"this scenario needs a data file; give one with --data FILE");
		return import_file(loader->scenario, loader->request->data_path,
				   loader->error);
	}
	if (import_file(loader->scenario, path.text, loader->error))
		return origin_prefix(file->origin, loader->error);
	return 0;
}

static bool add_if_new(struct loader *loader, const char *name)
{
	return !name ||
	       scenario_lookup(loader->scenario, name, loader->error) >= 0 ||
	       scenario_add_node(loader->scenario, name, loader->error) >= 0;
}

/* With [positions] those lines list the nodes, so a misspelt link is caught. */
static int list_from_rows(struct loader *loader)
{
	const struct document *document = loader->document;
	bool placed = document_has_rows(document, SECTION_POSITIONS);

	for (size_t i = 0; i < document->row_count; i++) {
		const struct row *row = &document->rows[i];

		if (row->section > SECTION_WIRES ||
		    (placed && row->section != SECTION_POSITIONS))
			continue;
		if (!add_if_new(loader, row->a) || !add_if_new(loader, row->b))
			return origin_prefix(row->origin, loader->error);
	}
	if (!loader->scenario->node_count)
		return origin_fail(
			loader->settings->of[KEY_VERSION].origin, loader->error,
			"no nodes; add [nodes] with a layout or a file, or list [links]");
	return 0;
}

static int read_position(struct loader *loader, const struct row *row,
			 const unsigned int ends[2])
{
	const char *at = row->value;
	struct waypoint start = { 0 };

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
	    !document_takes_data(loader->document))
		return error_set(
			loader->error,
			"%s takes no data file: it has no \"file = $data\" in [nodes]",
			loader->document->name);
	/* The scenario is another program's file, whose nodes are already imported. */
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
	unsigned int family = settings_whole(loader->settings,
					     KEY_NODES_FAMILY);
	struct scenario *scenario = loader->scenario;

	scenario->has_family[FAMILY_IPV4] = family != FAMILY_IPV6;
	scenario->has_family[FAMILY_IPV6] = family != FAMILY_IPV4;
	if (create(loader) ||
	    loader_read_rows(loader, SECTION_POSITIONS, read_position))
		return -1;
	scenario->has_positions = scenario->node_count;
	for (unsigned int node = 0; node < scenario->node_count; node++)
		if (!scenario->nodes[node].track.count)
			scenario->has_positions = false;
	return 0;
}
