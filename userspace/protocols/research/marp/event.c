// SPDX-License-Identifier: GPL-2.0-only
/* Tells the agents, by messages, what happens to the node's flows and paths. */
#include "protocols/research/marp/marp.h"

/* The least time between two "used" events. */
#define USED_EVENT_MS 5000

/* A resident is named after its role, and after @key if that is given. */
static struct label resident_name(const char *role, const struct route_key *key)
{
	struct label name = { 0 };

	label_append(&name, role, strlen(role));
	if (key) {
		label_append(&name, address_bytes(&key->source),
			     address_length(&key->source));
		label_append(&name, address_bytes(&key->destination),
			     address_length(&key->destination));
	}
	return name;
}

static bool is_resident(struct marp *marp, const char *role,
			const struct route_key *key)
{
	struct label name = resident_name(role, key);

	return table_find(&marp->residents, &name);
}

static void send_event(struct marp *marp, const char *role, const char *event,
		       const struct route_key *key, const struct path *path)
{
	struct envelope message = {
		.addressee = resident_name(role, key),
		.family = prng_next(node_prng(marp->paths.node)),
		.ends_ms = marp_now_ms(marp) + MARP_LIFETIME_MS,
	};

	agent_role_parse(&message.role, role, strlen(role));
	value_of_event(&message.value, event, key, path);
	task_add(marp, &message, NULL, NULL);
}

static void marp_no_path(struct flow *flow)
{
	struct marp *marp = marp_of(flow->paths);

	/* A new host agent begins a route discovery. */
	if (!is_resident(marp, "host", &flow->key))
		node_count(marp->paths.node, NODE_ROUTE_DISCOVERIES);
	send_event(marp, "host", "wanted", &flow->key, NULL);
}

static void marp_path_broken(struct flow *flow, const struct path *path)
{
	struct marp *marp = marp_of(flow->paths);

	resend_kept(marp, path);
	send_event(marp, "maintenance", "broken", NULL, path);
}

static void marp_path_lost(struct flow *flow, const struct path *path)
{
	struct marp *marp = marp_of(flow->paths);

	if (flow->paths->settings->resend && flow_starts_here(flow))
		send_event(marp, "host", "lost", &flow->key, path);
}

static void renew_maintenance(struct marp *marp)
{
	if (marp_now_ms(marp) < marp->next_used_ms)
		return;
	marp->next_used_ms = marp_now_ms(marp) + USED_EVENT_MS;
	send_event(marp, "maintenance", "used", NULL, NULL);
}

static void marp_data_passed(struct flow *flow, uint8_t class)
{
	renew_maintenance(marp_of(flow->paths));
}

/* No program says when its transfer is over, so a pause stands for the end. */
static void end_idle_transfers(struct marp *marp)
{
	struct flow *flow;

	table_for_each(flow, &marp->paths.flows) {
		if (!flow->set.count || !flow_starts_here(flow) ||
		    flow_is_active(flow))
			continue;
		send_event(marp, "host", "idle", &flow->key,
			   &flow->set.paths[0]);
		while (flow->set.count)
			flow_remove_path(flow, 0);
		flow_install(flow);
	}
}

static void marp_tick(struct paths *paths)
{
	struct marp *marp = marp_of(paths);

	marks_expire(marp);
	if (marp_settings(marp)->over)
		end_idle_transfers(marp);
	if (marp_settings(marp)->keep_maintenance &&
	    is_resident(marp, "maintenance", NULL)) {
		renew_maintenance(marp);
		paths_schedule_tick(paths);
	}
}

const struct paths_policy marp_policy = {
	.no_path = marp_no_path,
	.path_broken = marp_path_broken,
	.path_lost = marp_path_lost,
	.data_passed = marp_data_passed,
	.tick = marp_tick,
};
