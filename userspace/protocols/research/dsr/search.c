// SPDX-License-Identifier: GPL-2.0-only
/* Section 8.2.1 of RFC 4728. */
#include <sys/param.h>

#include "protocols/research/dsr/path_discovery.h"

/* NonpropRequestTimeout */
#define NEIGHBOURS_WAIT_MS 30
/* The module reminds of waiting packets more often than this. */
#define REMINDER_MS 700
#define OWN_REQUESTS_PER_S 50

struct search {
	struct address destination;
	struct seeker *seeker;
	unsigned int wait_ms;
	int64_t wanted_ms;
	struct timer timer;
};

static void search_ask(struct search *search, uint8_t hop_limit)
{
	struct seeker *seeker = search->seeker;
	struct paths *paths = &seeker->paths;
	struct path_message request = {
		.kind = PATH_REQUEST,
		.hop_limit = hop_limit,
		.sequence = paths_next_serial(paths),
		.path = { 1, { *node_address(paths->node) } },
		.key.destination = search->destination,
	};

	if (!token_bucket_take(&seeker->own_requests, paths->node,
			       OWN_REQUESTS_PER_S))
		return;
	/* Section 3.4.4: or caches would answer with the link that just broke. */
	if (seeker_trusts_caches(seeker))
		request.broken = seeker->broken;
	if (hop_limit > 1)
		seeker->broken = (struct path_link){ 0 };
	loads_attach(seeker, &request);
	paths_send(paths, NULL, &request, 0);
}

static void search_flood(struct search *search)
{
	const struct seeker_settings *settings = search->seeker->settings;

	search->wait_ms =
		MIN(MAX(2 * search->wait_ms, settings->request_period_ms),
		    settings->max_request_period_ms);
	search_ask(search, PATH_MAX_NODES - 1);
	node_start_timer(search->seeker->paths.node, &search->timer,
			 search->wait_ms);
}

static void search_expire(struct timer *timer)
{
	struct search *search = container_of(timer, struct search, timer);
	struct paths *paths = &search->seeker->paths;

	if (paths_now_ms(paths) - search->wanted_ms > REMINDER_MS ||
	    cache_best(paths, &search->destination, INT64_MAX))
		search_end(search->seeker, &search->destination);
	else
		search_flood(search);
}

void search_start(struct seeker *seeker, const struct address *destination)
{
	struct search *search = table_add(&seeker->searches, destination);
	struct node *node = seeker->paths.node;

	if (!search) {
		node_count(node, NODE_TABLE_FULL);
		return;
	}
	search->wanted_ms = node_now_ms(node);
	if (search->seeker)
		return;
	search->seeker = seeker;
	search->timer.expire = search_expire;
	node_count(node, NODE_ROUTE_DISCOVERIES);
	if (!seeker_trusts_caches(seeker)) {
		search_flood(search);
		return;
	}
	/* Section 3.3.3: a neighbour's cache may spare the flood. */
	search_ask(search, 1);
	node_start_timer(node, &search->timer,
			 NEIGHBOURS_WAIT_MS +
				 seeker->settings->paths.jitter_ms);
}

void search_end(struct seeker *seeker, const struct address *destination)
{
	struct search *search = table_find(&seeker->searches, destination);

	if (!search)
		return;
	timer_stop(&search->timer);
	table_remove(&seeker->searches, search);
}

void searches_init(struct seeker *seeker)
{
	table_init(&seeker->searches, sizeof(struct address),
		   sizeof(struct search), SEEKER_SEARCH_LIMIT);
}
