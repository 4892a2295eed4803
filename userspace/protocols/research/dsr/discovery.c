// SPDX-License-Identifier: GPL-2.0-only
/* Starts and repeats this node's route discoveries (RFC 4728, section 8.2.1). */
#include <sys/param.h>

#include "protocols/research/dsr/dsr.h"

#define NONPROP_REQUEST_TIMEOUT_MS 30
/* The module reports waiting packets more often than this. */
#define NO_ROUTE_REPEAT_MS 700
#define OWN_REQUESTS_PER_S 50

/* A route discovery that this node has initiated. */
struct discovery {
	struct address destination;
	struct dsr *dsr;
	unsigned int wait_ms;
	int64_t needed_ms;
	struct timer timer;
};

static void discovery_send_request(struct discovery *discovery,
				   uint8_t hop_limit)
{
	struct dsr *dsr = discovery->dsr;
	struct paths *paths = &dsr->paths;
	struct path_message request = {
		.kind = PATH_REQUEST,
		.hop_limit = hop_limit,
		.sequence = paths_next_id(paths),
		.path = { 1, { *node_address(paths->node) } },
		.key.destination = discovery->destination,
	};

	if (!token_bucket_take(&dsr->own_requests, paths->node,
			       OWN_REQUESTS_PER_S))
		return;
	/* Section 3.4.4: the error keeps caches from offering the link. */
	if (dsr_uses_caches(dsr))
		request.broken = dsr->broken;
	if (hop_limit > 1)
		dsr->broken = (struct path_link){ 0 };
	loads_attach(dsr, &request);
	paths_send(paths, NULL, &request, 0);
}

static void discovery_flood(struct discovery *discovery)
{
	const struct dsr_settings *settings = discovery->dsr->settings;

	discovery->wait_ms =
		MIN(MAX(2 * discovery->wait_ms, settings->request_period_ms),
		    settings->max_request_period_ms);
	discovery_send_request(discovery, PATH_MAX_NODES - 1);
	node_start_timer(discovery->dsr->paths.node, &discovery->timer,
			 discovery->wait_ms);
}

void discovery_end(struct dsr *dsr, const struct address *destination)
{
	struct discovery *discovery = table_find(&dsr->discoveries,
						 destination);

	if (!discovery)
		return;
	timer_stop(&discovery->timer);
	table_remove(&dsr->discoveries, discovery);
}

static void discovery_expire(struct timer *timer)
{
	struct discovery *discovery = container_of(timer, struct discovery,
						   timer);
	struct paths *paths = &discovery->dsr->paths;

	if (paths_now_ms(paths) - discovery->needed_ms > NO_ROUTE_REPEAT_MS ||
	    cache_best(paths, &discovery->destination, INT64_MAX))
		discovery_end(discovery->dsr, &discovery->destination);
	else
		discovery_flood(discovery);
}

void discovery_start(struct dsr *dsr, const struct address *destination)
{
	struct node *node = dsr->paths.node;
	struct discovery *discovery = soft_state_add(node, &dsr->discoveries,
						     destination);

	if (!discovery)
		return;
	discovery->needed_ms = node_now_ms(node);
	if (discovery->dsr)
		return;
	discovery->dsr = dsr;
	discovery->timer.expire = discovery_expire;
	node_count(node, NODE_ROUTE_DISCOVERIES);
	if (!dsr_uses_caches(dsr)) {
		discovery_flood(discovery);
		return;
	}
	/* A non-propagating request may save the flood (section 3.3.3). */
	discovery_send_request(discovery, 1);
	node_start_timer(node, &discovery->timer,
			 NONPROP_REQUEST_TIMEOUT_MS +
				 dsr->settings->paths.jitter_ms);
}

void discoveries_init(struct dsr *dsr)
{
	table_init(&dsr->discoveries, sizeof(struct address),
		   sizeof(struct discovery), DSR_DISCOVERY_LIMIT);
}
