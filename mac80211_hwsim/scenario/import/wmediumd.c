// SPDX-License-Identifier: GPL-2.0-only
/* Configuration files of wmediumd, in the forms of each of its generations. */
#include <limits.h>
#include <math.h>
#include <netinet/ether.h>
#include <stdio.h>

#include "scenario/import/wmediumd_path_loss.h"

#define DEFAULT_SNR_DB 30
#define DEFAULT_NOISE_DBM (-91)

enum link_form {
	LINKS_SNR,
	LINKS_LOSS,
	LINKS_LOSS_ONE_WAY
};

static int read_radios(struct libconfig_reader *reader,
		       const config_setting_t *ids)
{
	struct scenario *scenario = reader->import->scenario;
	struct error *error = reader->import->error;

	if (libconfig_list(reader, ids, 1, INT_MAX, "a list of MAC addresses"))
		return -1;
	for (int i = 0; i < config_setting_length(ids); i++) {
		const config_setting_t *id = config_setting_get_elem(ids, i);
		const char *name = config_setting_get_string(id);
		struct ether_addr address;
		char number[16];

		snprintf(number, sizeof(number), "%d", i);
		if (!name || !ether_aton_r(name, &address)) {
			error_set(
				error,
				"id %d is not a MAC address such as \"02:00:00:00:00:00\"",
				i);
		} else if (scenario_lookup(scenario, name, error) >= 0) {
			error_set(error, "\"%.60s\" is listed twice", name);
		} else if (scenario_add_node(scenario, name, error) >= 0) {
			scenario_add_alias(scenario, i, number);
			continue;
		}
		return libconfig_locate(reader, id);
	}
	return 0;
}

static int read_index(struct libconfig_reader *reader,
		      const config_setting_t *link, int item,
		      unsigned int *node)
{
	unsigned int count = reader->import->scenario->node_count;
	int index = config_setting_get_int_elem(link, item);

	*node = index;
	if (config_setting_type(config_setting_get_elem(link, item)) ==
		    CONFIG_TYPE_INT &&
	    index >= 0 && *node < count)
		return 0;
	error_set(
		reader->import->error,
		"a link starts with two radios' numbers, which here run from 0 to %u",
		count - 1);
	return libconfig_locate(reader, link);
}

static int read_quality(struct libconfig_reader *reader,
			const config_setting_t *value, enum link_form form,
			struct link_quality *quality)
{
	bool is_snr = form == LINKS_SNR;
	double number = 0;

	if (libconfig_number(reader, value, is_snr ? -1000 : 0,
			     is_snr ? 1000 : 1, &number))
		return -1;
	*quality = is_snr ? propagation_of_snr(
				    &reader->import->scenario->propagation,
				    number) :
			    propagation_of_delivery(1 - number);
	return 0;
}

static int add_link(struct libconfig_reader *reader,
		    const config_setting_t *setting, struct link_entry link)
{
	if (scenario_add_link(reader->import->scenario, link,
			      reader->import->error))
		return libconfig_locate(reader, setting);
	return 0;
}

/* A link holds both ways, unless the other way is listed too. */
static int read_links(struct libconfig_reader *reader,
		      const config_setting_t *links, enum link_form form)
{
	if (!links)
		return 0;
	if (libconfig_list(reader, links, 0, INT_MAX, "a list of links"))
		return -1;
	for (int i = 0; i < config_setting_length(links); i++) {
		const config_setting_t *item = config_setting_get_elem(links,
								       i);
		struct link_entry link = { .priority = LINK_PRIORITY_FILE + i };

		if (libconfig_list(reader, item, 3, 3,
				   form == LINKS_SNR ?
					   "(FROM, TO, SNR) here" :
					   "(FROM, TO, LOSS) here") ||
		    read_index(reader, item, 0, &link.from) ||
		    read_index(reader, item, 1, &link.to) ||
		    read_quality(reader, config_setting_get_elem(item, 2), form,
				 &link.quality) ||
		    add_link(reader, item, link))
			return -1;
		link = (struct link_entry){ link.to, link.from,
					    LINK_PRIORITY_MIRROR + i,
					    link.quality };
		if (form != LINKS_LOSS_ONE_WAY && add_link(reader, item, link))
			return -1;
	}
	return 0;
}

static int add_loss(struct libconfig_reader *reader,
		    const config_setting_t *value, unsigned int from,
		    unsigned int to)
{
	struct link_entry link = { .from = from,
				   .to = to,
				   .priority = LINK_PRIORITY_FILE };

	if (read_quality(reader, value, LINKS_LOSS, &link.quality))
		return -1;
	return add_link(reader, value, link);
}

/* "error_probs": rows of losses, of which those right of the diagonal count. */
static int read_loss_rows(struct libconfig_reader *reader,
			  const config_setting_t *rows)
{
	int count = (int)reader->import->scenario->node_count;

	if (libconfig_list(reader, rows, count, count,
			   "one row for each of the ids"))
		return -1;
	for (int a = 0; a < count; a++) {
		const config_setting_t *row = config_setting_get_elem(rows, a);

		if (libconfig_list(reader, row, count, count,
				   "one loss for each of the ids here"))
			return -1;
		for (int b = a + 1; b < count; b++)
			if (add_loss(reader, config_setting_get_elem(row, b), a,
				     b) ||
			    add_loss(reader, config_setting_get_elem(row, b), b,
				     a))
				return -1;
	}
	return 0;
}

/* "matrix_list": a flat matrix of losses for each rate, slowest first. */
static int read_loss_matrices(struct libconfig_reader *reader,
			      const config_setting_t *list)
{
	unsigned int count = reader->import->scenario->node_count;
	int cells = (int)fmin((double)count * count, INT_MAX);
	const config_setting_t *matrix = config_setting_get_elem(list, 0);

	if (libconfig_list(reader, list, 1, INT_MAX,
			   "a matrix for each rate") ||
	    libconfig_list(reader, matrix, cells, cells,
			   "a loss for each ordered pair of ids"))
		return -1;
	for (int i = 0; i < cells; i++)
		if (i / count != i % count &&
		    add_loss(reader, config_setting_get_elem(matrix, i),
			     i / count, i % count))
			return -1;
	scenario_note(reader->import->scenario,
		      "only the first matrix, for the slowest rate, is used");
	return 0;
}

static int read_typed_model(struct libconfig_reader *reader,
			    const config_setting_t *model,
			    const config_setting_t *type)
{
	const config_setting_t *links = libconfig_member(model, "links");
	bool one_way = libconfig_says(type, "prob_asymmetric");

	if (libconfig_says(type, "snr"))
		return read_links(reader, links, LINKS_SNR);
	if (libconfig_says(type, "path_loss"))
		return wmediumd_read_path_loss(reader, model);
	if (!one_way && !libconfig_says(type, "prob")) {
		error_set(
			reader->import->error,
			"type must be \"snr\", \"prob\", \"prob_asymmetric\" or \"path_loss\"");
		return libconfig_locate(reader, type);
	}
	if (read_quality(reader, libconfig_member(model, "default_prob"),
			 LINKS_LOSS, &reader->import->scenario->unlisted))
		return -1;
	return read_links(reader, links,
			  one_way ? LINKS_LOSS_ONE_WAY : LINKS_LOSS);
}

static int read_medium(struct libconfig_reader *reader,
		       const config_setting_t *root)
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
			reader->import->scenario,
			"as in wmediumd, ifaces.links overrides the model's type");
	if (links)
		return read_links(reader, links, LINKS_SNR);
	if (type)
		return read_typed_model(reader, model, type);
	if (rows)
		return read_loss_rows(reader, rows);
	if (path_loss)
		return wmediumd_read_path_loss(reader, path_loss);
	if (matrices)
		return read_loss_matrices(reader, matrices);
	scenario_note(
		reader->import->scenario,
		"no model type and no links: every radio hears every other");
	return 0;
}

static int read_root(struct libconfig_reader *reader,
		     const config_setting_t *root)
{
	const config_setting_t *ifaces = libconfig_require(reader, root,
							   "ifaces");
	const config_setting_t *ids =
		ifaces ? libconfig_require(reader, ifaces, "ids") : NULL;
	const config_setting_t *model = libconfig_member(root, "model");
	struct scenario *scenario = reader->import->scenario;
	struct propagation *propagation = &scenario->propagation;

	scenario->format = "wmediumd";
	propagation->model = PROPAGATION_LINKS;
	propagation->noise_dbm = DEFAULT_NOISE_DBM;
	if (!ids || read_radios(reader, ids) ||
	    libconfig_number(reader, libconfig_member(model, "noise_threshold"),
			     -200, -1, &propagation->noise_dbm) ||
	    libconfig_number(reader,
			     libconfig_member(model, "fading_coefficient"), 0,
			     100, &propagation->fading_db))
		return -1;
	scenario->unlisted = propagation_of_snr(propagation, DEFAULT_SNR_DB);
	if (libconfig_member(ifaces, "medium_array") ||
	    libconfig_member(root, "jam"))
		scenario_note(reader->import->scenario,
			      "separate media and jammers are not modelled");
	return read_medium(reader, root);
}

int wmediumd_read(struct import *import)
{
	struct libconfig_reader reader;
	int status = libconfig_parse(&reader, import);

	if (!status)
		status = read_root(&reader,
				   config_root_setting(&reader.config));
	config_destroy(&reader.config);
	return status;
}
