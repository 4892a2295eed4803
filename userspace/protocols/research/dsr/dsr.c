// SPDX-License-Identifier: GPL-2.0-only
/*
 * Dynamic Source Routing (RFC 4728), and Lee and Gerla's Split Multipath
 * Routing, which is a variant of it. See Documentation/research/paths.md.
 */
#include "protocols/research/dsr/dsr.h"

/* Passing data refreshes its path in the route cache this often. */
#define CACHE_REFRESH_MS 2000
#define DSR_MESSAGE_TYPE 229
#define SMR_MESSAGE_TYPE 230

void dsr_cache_path(struct paths *paths, const struct path *path)
{
	struct dsr *dsr = dsr_of(paths);

	if (!dsr_uses_caches(dsr))
		return;
	cache_learn(paths, path);
	selection_schedule(dsr);
}

static void dsr_receive(struct paths *paths, struct neighbour *from,
			struct path_message *message)
{
	if (message->kind == PATH_REQUEST)
		request_receive(dsr_of(paths), from, message);
	else if (message->kind == PATH_REPLY)
		reply_receive(dsr_of(paths), from, message);
	else if (message->kind == PATH_LOAD)
		load_receive(dsr_of(paths), from, message);
}

static void dsr_no_path(struct flow *flow)
{
	selection_update(flow);
	if (!flow->set.count)
		discovery_start(dsr_of(flow->paths), &flow->key.destination);
}

static void dsr_path_broken(struct flow *flow, const struct path *path)
{
	error_report(flow->paths, path);
	if (dsr_uses_caches(dsr_of(flow->paths)) &&
	    flow->paths->settings->salvage && !flow_starts_here(flow) &&
	    flow_is_active(flow))
		selection_salvage(flow);
}

static void dsr_link_removed(struct paths *paths, const struct path_link *link)
{
	dsr_of(paths)->broken = *link;
	selection_schedule(dsr_of(paths));
}

static void dsr_data_entered(struct flow *flow, uint8_t class)
{
	struct dsr *dsr = dsr_of(flow->paths);
	const struct cache_entry *cached = cache_find(flow->paths,
						      &flow->key.destination);

	for (size_t i = 0; cached && i < flow->set.count; i++)
		if (path_set_find(&cached->set, &flow->set.paths[i]) >= 0)
			cache_add(flow->paths, &flow->set.paths[i]);
	selection_update(flow);
	/* The class needs more paths than are left (fuzzy paper, 3.2). */
	if (flow->is_depleted && flow->set.count == 1 &&
	    flow->copies.of[class] > 1 &&
	    paths_now_ms(flow->paths) - flow->acted_ms >=
		    dsr->settings->max_request_period_ms) {
		flow->is_depleted = false;
		flow->acted_ms = paths_now_ms(flow->paths);
		discovery_start(dsr, &flow->key.destination);
	}
}

static void dsr_data_passed(struct flow *flow, uint8_t class)
{
	struct paths *paths = flow->paths;

	if (flow_starts_here(flow)) {
		dsr_data_entered(flow, class);
	} else if (dsr_of(paths)->variant->decide) {
		load_report(flow);
	} else if (flow->set.count &&
		   paths_now_ms(paths) - flow->acted_ms >= CACHE_REFRESH_MS) {
		flow->acted_ms = paths_now_ms(paths);
		dsr_cache_path(paths, &flow->set.paths[0]);
	}
}

static void dsr_tick(struct paths *paths)
{
	struct dsr *dsr = dsr_of(paths);

	requests_expire(dsr);
	soft_state_expire(&dsr->loads, offsetof(struct load, heard_ms),
			  paths_now_ms(paths) - paths->settings->lifetime_ms);
	/* The network status changes as queue reports age. */
	if (dsr->variant->decide)
		selection_schedule(dsr);
	if (dsr->requests.count || dsr->loads.count)
		paths_schedule_tick(paths);
}

static void dsr_describe(const struct flow *flow, json_t *entry)
{
	struct dsr *dsr = dsr_of(flow->paths);
	json_t *class;
	size_t i;

	if (!dsr->variant->decide || !flow_starts_here(flow))
		return;
	json_object_set_new(entry, "status",
			    json_if_known(loads_status(dsr, &flow->set)));
	json_array_foreach(json_object_get(entry, "classes"), i, class)
		json_object_set_new(class, "decision",
				    json_string(dsr->variant->describe(
					    flow->copies.of[i])));
}

const struct protocol_command dsr_commands[] = { PATHS_COMMAND, { 0 } };

static const struct paths_policy dsr_paths_policy = {
	.receive = dsr_receive,
	.no_path = dsr_no_path,
	.path_broken = dsr_path_broken,
	.link_removed = dsr_link_removed,
	.path_set_up = dsr_cache_path,
	.data_passed = dsr_data_passed,
	.tick = dsr_tick,
	.describe = dsr_describe,
};

void dsr_start(struct dsr *dsr, struct node *node,
	       const struct dsr_settings *settings,
	       const struct dsr_variant *variant)
{
	dsr->settings = settings;
	dsr->variant = variant;
	dsr->update.expire = selection_update_all;
	paths_start(&dsr->paths, node, &settings->paths, &dsr_paths_policy,
		    variant->message_type);
	discoveries_init(dsr);
	requests_init(dsr);
	reply_waits_init(dsr);
	table_init(&dsr->loads, sizeof(struct address), sizeof(struct load),
		   DSR_LOAD_LIMIT);
}

void dsr_stop(void *state)
{
	struct dsr *dsr = state;

	table_clear(&dsr->discoveries);
	table_clear(&dsr->requests);
	table_clear(&dsr->reply_waits);
	table_clear(&dsr->loads);
	paths_stop(&dsr->paths);
}

static const struct parameter dsr_parameters[] = { DSR_PARAMETERS(true),
						   { 0 } };

static void plain_dsr_start(void *state, struct node *node,
			    const void *settings)
{
	static const struct dsr_variant variant = { DSR_MESSAGE_TYPE,
						    .most_paths = 1 };

	dsr_start(state, node, settings, &variant);
}

const struct protocol_ops dsr_protocol = {
	.name = "dsr",
	.summary = "after RFC 4728: one whole path, from caches where it can",
	.message_type = DSR_MESSAGE_TYPE,
	.start = plain_dsr_start,
	.parameters = dsr_parameters,
	.settings_size = sizeof(struct dsr_settings),
	DSR_OPS,
};

static const struct parameter smr_parameters[] = { DSR_MULTIPATH_PARAMETERS,
						   { 0 } };

static void smr_start(void *state, struct node *node, const void *settings)
{
	static const struct dsr_variant variant = { SMR_MESSAGE_TYPE,
						    .most_paths = 2 };

	dsr_start(state, node, settings, &variant);
}

const struct protocol_ops smr_protocol = {
	.name = "smr",
	.summary = "splits traffic over two maximally disjoint paths",
	.message_type = SMR_MESSAGE_TYPE,
	.start = smr_start,
	.parameters = smr_parameters,
	.settings_size = sizeof(struct dsr_settings),
	DSR_OPS,
};
