// SPDX-License-Identifier: GPL-2.0-only
/* Reads wmediumd's configuration files, in the forms of all its versions. */
#include <limits.h>
#include <math.h>
#include <netinet/ether.h>
#include <stdio.h>

#include "scenario/import/wmediumd.h"

#define DEFAULT_SNR_DB 30
#define DEFAULT_NOISE_DBM (-91)

enum link_form {
	LINKS_SNR,
	LINKS_LOSS,
	LINKS_LOSS_ONE_WAY
};

static int read_radios(struct import *import, const config_setting_t *ids)
{
	struct scenario *scenario = import->scenario;

	if (libconfig_list(import, ids, 1, INT_MAX, "a list of MAC addresses"))
		return -1;
	for (int i = 0; i < config_setting_length(ids); i++) {
		const config_setting_t *id = config_setting_get_elem(ids, i);
		const char *name = config_setting_get_string(id);
		struct ether_addr address;
		char number[16];

		if (!name || !ether_aton_r(name, &address))
			return libconfig_fail(
				import, id,
				"id %d is not a MAC address such as \"02:00:00:00:00:00\"",
				i);
		if (scenario_lookup(scenario, name, import->error) >= 0)
			return libconfig_fail(
				import, id, "\"%.60s\" is listed twice", name);
		if (scenario_add_node(scenario, name, import->error) < 0)
			return libconfig_locate(import, id);
		snprintf(number, sizeof(number), "%d", i);
		scenario_add_alias(scenario, i, number);
	}
	return 0;
}

static int read_index(struct import *import, const config_setting_t *link,
		      int item, unsigned int *node)
{
	unsigned int count = import->scenario->node_count;
	int index = config_setting_get_int_elem(link, item);

	*node = index;
	if (config_setting_type(config_setting_get_elem(link, item)) ==
		    CONFIG_TYPE_INT &&
	    index >= 0 && *node < count)
		return 0;
	return libconfig_fail(
		import, link,
		"a link starts with two radios' numbers, which here run from 0 to %u",
		count - 1);
}

static int read_quality(struct import *import, const config_setting_t *value,
			enum link_form form, struct link_quality *quality)
{
	bool is_snr = form == LINKS_SNR;
	double number = 0;

	if (libconfig_number(import, value, is_snr ? -1000 : 0,
			     is_snr ? 1000 : 1, &number))
		return -1;
	*quality = is_snr ? propagation_of_snr(&import->scenario->propagation,
					       number) :
			    propagation_of_delivery(1 - number);
	return 0;
}

static int add_link(struct import *import, const config_setting_t *setting,
		    struct link_entry link)
{
	if (scenario_add_link(import->scenario, link, import->error))
		return libconfig_locate(import, setting);
	return 0;
}

/* A link holds both ways, unless the other way is listed too. */
static int read_links(struct import *import, const config_setting_t *links,
		      enum link_form form)
{
	if (!links)
		return 0;
	if (libconfig_list(import, links, 0, INT_MAX, "a list of links"))
		return -1;
	for (int i = 0; i < config_setting_length(links); i++) {
		const config_setting_t *item = config_setting_get_elem(links,
								       i);
		struct link_entry link = { .priority = LINK_PRIORITY_FILE + i };

		if (libconfig_list(import, item, 3, 3,
				   form == LINKS_SNR ?
					   "(FROM, TO, SNR) here" :
					   "(FROM, TO, LOSS) here") ||
		    read_index(import, item, 0, &link.from) ||
		    read_index(import, item, 1, &link.to) ||
		    read_quality(import, config_setting_get_elem(item, 2), form,
				 &link.quality) ||
		    add_link(import, item, link))
			return -1;
		link = (struct link_entry){ link.to, link.from,
					    LINK_PRIORITY_MIRROR + i,
					    link.quality };
		if (form != LINKS_LOSS_ONE_WAY && add_link(import, item, link))
			return -1;
	}
	return 0;
}

static int add_loss(struct import *import, const config_setting_t *value,
		    unsigned int from, unsigned int to)
{
	struct link_entry link = { .from = from,
				   .to = to,
				   .priority = LINK_PRIORITY_FILE };

	if (read_quality(import, value, LINKS_LOSS, &link.quality))
		return -1;
	return add_link(import, value, link);
}

/* "error_probs": rows of losses, of which those right of the diagonal count. */
static int read_loss_rows(struct import *import, const config_setting_t *rows)
{
	int count = (int)import->scenario->node_count;

	if (libconfig_list(import, rows, count, count,
			   "one row for each of the ids"))
		return -1;
	for (int a = 0; a < count; a++) {
		const config_setting_t *row = config_setting_get_elem(rows, a);

		if (libconfig_list(import, row, count, count,
				   "one loss for each of the ids here"))
			return -1;
		for (int b = a + 1; b < count; b++)
			if (add_loss(import, config_setting_get_elem(row, b), a,
				     b) ||
			    add_loss(import, config_setting_get_elem(row, b), b,
				     a))
				return -1;
	}
	return 0;
}

/* "matrix_list": a flat matrix of losses for each rate, slowest first. */
static int read_loss_matrices(struct import *import,
			      const config_setting_t *list)
{
	unsigned int count = import->scenario->node_count;
	int cells = (int)fmin((double)count * count, INT_MAX);
	const config_setting_t *matrix = config_setting_get_elem(list, 0);

	if (libconfig_list(import, list, 1, INT_MAX,
			   "a matrix for each rate") ||
	    libconfig_list(import, matrix, cells, cells,
			   "a loss for each ordered pair of ids"))
		return -1;
	for (int i = 0; i < cells; i++)
		if (i / count != i % count &&
		    add_loss(import, config_setting_get_elem(matrix, i),
			     i / count, i % count))
			return -1;
	scenario_note(import->scenario,
		      "only the first matrix, for the slowest rate, is used");
	return 0;
}

static int read_typed_model(struct import *import,
			    const config_setting_t *model,
			    const config_setting_t *type)
{
	const config_setting_t *links = libconfig_member(model, "links");
	bool one_way = libconfig_is_word(type, "prob_asymmetric");

	if (libconfig_is_word(type, "snr"))
		return read_links(import, links, LINKS_SNR);
	if (libconfig_is_word(type, "path_loss"))
		return wmediumd_read_path_loss(import, model);
	if (!one_way && !libconfig_is_word(type, "prob"))
		return libconfig_fail(
			import, type,
			"type must be \"snr\", \"prob\", \"prob_asymmetric\" or \"path_loss\"");
	if (read_quality(import, libconfig_member(model, "default_prob"),
			 LINKS_LOSS, &import->scenario->unlisted))
		return -1;
	return read_links(import, links,
			  one_way ? LINKS_LOSS_ONE_WAY : LINKS_LOSS);
}

static int read_medium(struct import *import, const config_setting_t *root)
{
	const config_setting_t *ifaces = libconfig_member(root, "ifaces");
	const config_setting_t *model = libconfig_member(root, "model");
	const config_setting_t *type = libconfig_member(model, "type");
	const config_setting_t *links = libconfig_member(ifaces, "links");
	const config_setting_t *rows = libconfig_member(ifaces, "error_probs");
	const config_setting_t *path_loss = libconfig_member(root, "path_loss");
	const config_setting_t *matrices =
		libconfig_member(libconfig_member(root, "prob"), "matrix_list");

	if (links && type)
		scenario_note(
			import->scenario,
			"as in wmediumd, ifaces.links overrides the model's type");
	if (links)
		return read_links(import, links, LINKS_SNR);
	if (type)
		return read_typed_model(import, model, type);
	if (rows)
		return read_loss_rows(import, rows);
	if (path_loss)
		return wmediumd_read_path_loss(import, path_loss);
	if (matrices)
		return read_loss_matrices(import, matrices);
	scenario_note(
		import->scenario,
		"no model type and no links: every radio hears every other");
	return 0;
}

static int read_root(struct import *import, const config_setting_t *root)
{
	const config_setting_t *ifaces = libconfig_require(import, root,
							   "ifaces");
	const config_setting_t *ids =
		ifaces ? libconfig_require(import, ifaces, "ids") : NULL;
	const config_setting_t *model = libconfig_member(root, "model");
	struct scenario *scenario = import->scenario;
	struct propagation *propagation = &scenario->propagation;

	scenario->format = "wmediumd";
	propagation->model = PROPAGATION_LINKS;
	propagation->noise_dbm = DEFAULT_NOISE_DBM;
	if (!ids || read_radios(import, ids) ||
	    libconfig_number(import, libconfig_member(model, "noise_threshold"),
			     -200, -1, &propagation->noise_dbm) ||
	    libconfig_number(import,
			     libconfig_member(model, "fading_coefficient"), 0,
			     100, &propagation->fading_db))
		return -1;
	scenario->unlisted = propagation_of_snr(propagation, DEFAULT_SNR_DB);
	if (libconfig_member(ifaces, "medium_array") ||
	    libconfig_member(root, "jam"))
		scenario_note(import->scenario,
			      "separate media and jammers are not modelled");
	return read_medium(import, root);
}

int wmediumd_read(struct import *import)
{
	config_t config;
	int status = libconfig_parse(import, &config) ?:
			     read_root(import, config_root_setting(&config));

	config_destroy(&config);
	return status;
}
