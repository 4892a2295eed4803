/* SPDX-License-Identifier: GPL-2.0-only */
/* The configuration parameters of RFC 3561, section 10. */
#ifndef PROTOCOLS_RESEARCH_AODV_SETTINGS_H
#define PROTOCOLS_RESEARCH_AODV_SETTINGS_H

#include <sys/param.h>

#include "marasd/core/parameter.h"

#define AODV_MAX_RATE 100
/* K in section 10. */
#define AODV_DELETE_PERIOD_FACTOR 5

struct aodv_settings {
	unsigned int active_route_timeout_ms;
	unsigned int hello_interval_ms;
	unsigned int allowed_hello_loss;
	unsigned int net_diameter;
	unsigned int node_traversal_ms;
	unsigned int request_retries;
	unsigned int requests_per_s;
	unsigned int errors_per_s;
	unsigned int ttl_start;
	unsigned int ttl_increment;
	unsigned int ttl_threshold;
	unsigned int timeout_buffer;
	unsigned int local_add_ttl;
	unsigned int jitter_ms;
	bool hellos;
	bool tx_status;
	bool destination_only;
	bool gratuitous_replies;
	bool reply_acks;
	bool local_repair;
	bool restart_wait;
};

#define AODV_SETTING(name, ...) \
	PARAMETER(name, struct aodv_settings, __VA_ARGS__)

/* The rows for any settings that begin with struct aodv_settings. */
/* clang-format off */
#define AODV_PARAMETERS(first_ttl, only, repair) \
	AODV_SETTING("active-route-timeout-ms", active_route_timeout_ms, \
		     3000, 500, 600000, \
		     "how long a route outlasts its last packet"), \
	AODV_SETTING("hello-interval-ms", hello_interval_ms, 1000, 50, 60000, \
		     "time between the HELLOs of a node on an active route"), \
	AODV_SETTING("allowed-hello-loss", allowed_hello_loss, 2, 1, 100, \
		     "HELLO intervals of silence after which a link is broken"), \
	AODV_SETTING("net-diameter", net_diameter, 35, 1, 254, \
		     "the most hops that a route may have"), \
	AODV_SETTING("node-traversal-ms", node_traversal_ms, 40, 1, 1000, \
		     "a generous estimate of the time that one hop takes"), \
	AODV_SETTING("request-retries", request_retries, 2, 0, 6, \
		     "further requests to the whole network, after the first"), \
	AODV_SETTING("requests-per-s", requests_per_s, 10, 1, AODV_MAX_RATE, \
		     "the most requests that a node starts in a second"), \
	AODV_SETTING("errors-per-s", errors_per_s, 10, 1, AODV_MAX_RATE, \
		     "the most route errors that a node sends in a second"), \
	AODV_SETTING("ttl-start", ttl_start, first_ttl, 1, 254, \
		     "hops that the first request travels"), \
	AODV_SETTING("ttl-increment", ttl_increment, 2, 1, 254, \
		     "hops that each further request adds"), \
	AODV_SETTING("ttl-threshold", ttl_threshold, 7, 1, 254, \
		     "the widest ring before the whole network is asked"), \
	AODV_SETTING("timeout-buffer", timeout_buffer, 2, 0, 254, \
		     "hops' worth of extra time to wait for a ring's reply"), \
	AODV_SETTING("local-add-ttl", local_add_ttl, 2, 0, 254, \
		     "hops that a repair looks beyond the broken route's length"), \
	AODV_SETTING("jitter-ms", jitter_ms, 10, 0, 1000, \
		     "the longest random wait before a request is forwarded"), \
	AODV_SETTING("hellos", hellos, true, 0, 1, \
		     "send HELLOs"), \
	AODV_SETTING("frame-reports", tx_status, true, 0, 1, \
		     "take a frame that was not acknowledged as a broken link"), \
	AODV_SETTING("destination-only", destination_only, only, 0, 1, \
		     "let only the destination answer this node's requests"), \
	AODV_SETTING("gratuitous-replies", gratuitous_replies, true, 0, 1, \
		     "have a relay that answers give the destination a route back"), \
	AODV_SETTING("reply-acks", reply_acks, true, 0, 1, \
		     "ignore for a time the requests of a neighbour that does not acknowledge a reply"), \
	AODV_SETTING("local-repair", local_repair, repair, 0, 1, \
		     "as a relay, try to repair a broken route before reporting it"), \
	AODV_SETTING("restart-wait", restart_wait, false, 0, 1, \
		     "stay silent after starting until old routes through this node are gone")
/* clang-format on */

static inline int64_t aodv_net_traversal_ms(
	const struct aodv_settings *settings)
{
	return 2LL * settings->node_traversal_ms * settings->net_diameter;
}

static inline int64_t aodv_delete_period_ms(
	const struct aodv_settings *settings)
{
	return (int64_t)AODV_DELETE_PERIOD_FACTOR *
	       MAX(settings->active_route_timeout_ms,
		   settings->hello_interval_ms);
}

static inline int64_t aodv_hello_lifetime_ms(
	const struct aodv_settings *settings)
{
	return (int64_t)settings->allowed_hello_loss *
	       settings->hello_interval_ms;
}

#endif
