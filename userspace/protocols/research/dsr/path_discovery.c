// SPDX-License-Identifier: GPL-2.0-only
#include "protocols/research/dsr/path_discovery.h"

/* How often passing data renews what caches have learnt of its path. */
#define RELEARN_MS 2000

void seeker_overhear(struct paths *paths, const struct path *path)
{
	struct seeker *seeker = seeker_of(paths);

	if (!seeker_trusts_caches(seeker))
		return;
	cache_learn(paths, path);
	heads_update_soon(seeker);
}

static void seeker_receive(struct paths *paths, struct neighbour *from,
			   struct path_message *message)
{
	if (message->kind == PATH_REQUEST)
		request_receive(seeker_of(paths), from, message);
	else if (message->kind == PATH_REPLY)
		reply_receive(seeker_of(paths), from, message);
	else if (message->kind == PATH_LOAD)
		load_receive(seeker_of(paths), from, message);
}

static void seeker_wanted(struct flow *flow)
{
	head_update(flow);
	if (!flow->set.count)
		search_start(seeker_of(flow->paths), &flow->key.destination);
}

static void seeker_broken(struct flow *flow, const struct path *path)
{
	error_report(flow->paths, path);
	if (seeker_trusts_caches(seeker_of(flow->paths)) &&
	    flow->paths->settings->salvage && !flow_starts_here(flow) &&
	    flow_is_active(flow))
		head_salvage(flow);
}

static void seeker_cut(struct paths *paths, const struct path_link *link)
{
	seeker_of(paths)->broken = *link;
	heads_update_soon(seeker_of(paths));
}

static void seeker_used_at_head(struct flow *flow, uint8_t class)
{
	struct seeker *seeker = seeker_of(flow->paths);
	const struct cached *cached = cache_find(flow->paths,
						 &flow->key.destination);

	for (size_t i = 0; cached && i < flow->set.count; i++)
		if (path_set_find(&cached->set, &flow->set.paths[i]) >= 0)
			cache_add(flow->paths, &flow->set.paths[i]);
	head_update(flow);
	/* Section 3.2 of the fuzzy paper: it needs more paths than are left. */
	if (flow->is_depleted && flow->set.count == 1 &&
	    flow->copies.of[class] > 1 &&
	    paths_now_ms(flow->paths) - flow->told_ms >=
		    seeker->settings->max_request_period_ms) {
		flow->is_depleted = false;
		flow->told_ms = paths_now_ms(flow->paths);
		search_start(seeker, &flow->key.destination);
	}
}

static void seeker_used(struct flow *flow, uint8_t class)
{
	struct paths *paths = flow->paths;

	if (flow_starts_here(flow)) {
		seeker_used_at_head(flow, class);
	} else if (seeker_of(paths)->policy->decide) {
		load_tell(flow);
	} else if (flow->set.count &&
		   paths_now_ms(paths) - flow->told_ms >= RELEARN_MS) {
		flow->told_ms = paths_now_ms(paths);
		seeker_overhear(paths, &flow->set.paths[0]);
	}
}

static void seeker_review(struct paths *paths)
{
	struct seeker *seeker = seeker_of(paths);

	requests_expire(seeker);
	loads_expire(seeker);
	/* The status moves as readings age. */
	if (seeker->policy->decide)
		heads_update_soon(seeker);
	if (seeker->requests.count || seeker->loads.count)
		paths_review_soon(paths);
}

static void seeker_describe(const struct flow *flow, json_t *entry)
{
	struct seeker *seeker = seeker_of(flow->paths);
	json_t *class;
	size_t i;

	if (!seeker->policy->decide || !flow_starts_here(flow))
		return;
	json_object_set_new(entry, "status",
			    json_if_known(loads_status(seeker, &flow->set)));
	json_array_foreach(json_object_get(entry, "classes"), i, class)
		json_object_set_new(class, "decision",
				    json_string(seeker->policy->describe(
					    flow->copies.of[i])));
}

const struct protocol_command seeker_commands[] = { PATHS_COMMAND, { 0 } };

void seeker_start(struct seeker *seeker, struct node *node,
		  const struct seeker_settings *settings,
		  const struct seeker_policy *policy)
{
	seeker->settings = settings;
	seeker->policy = policy;
	seeker->paths_policy = (struct paths_policy){
		.message_type = policy->message_type,
		.receive = seeker_receive,
		.wanted = seeker_wanted,
		.broken = seeker_broken,
		.cut = seeker_cut,
		.laid = seeker_overhear,
		.used = seeker_used,
		.review = seeker_review,
		.describe = seeker_describe,
	};
	seeker->update.expire = heads_update;
	paths_start(&seeker->paths, node, &settings->paths,
		    &seeker->paths_policy);
	searches_init(seeker);
	requests_init(seeker);
	replies_init(seeker);
	loads_init(seeker);
}

void seeker_stop(void *state)
{
	struct seeker *seeker = state;

	table_clear(&seeker->searches);
	table_clear(&seeker->requests);
	table_clear(&seeker->gatherings);
	table_clear(&seeker->loads);
	paths_stop(&seeker->paths);
}
