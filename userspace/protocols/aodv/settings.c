// SPDX-License-Identifier: GPL-2.0-only
#include "protocols/aodv/settings.h"

#include <sys/param.h>

#define SETTING(name, ...) PARAMETER(name, struct aodv_settings, __VA_ARGS__)

/* K in section 10. */
#define DELETE_PERIOD_FACTOR 5

const struct parameter aodv_parameters[] = {
	SETTING("active-route-timeout-ms", active_route_timeout_ms, 3000, 500,
		600000, "how long a route outlasts its last packet"),
	SETTING("hello-interval-ms", hello_interval_ms, 1000, 50, 60000,
		"time between the HELLOs of a node on an active route"),
	SETTING("allowed-hello-loss", allowed_hello_loss, 2, 1, 100,
		"HELLO intervals of silence after which a link is broken"),
	SETTING("net-diameter", net_diameter, 35, 1, 254,
		"the most hops that a route may have"),
	SETTING("node-traversal-ms", node_traversal_ms, 40, 1, 1000,
		"a generous estimate of the time that one hop takes"),
	SETTING("request-retries", request_retries, 2, 0, 6,
		"further requests to the whole network, after the first"),
	SETTING("requests-per-s", requests_per_s, 10, 1, AODV_MAX_RATE,
		"the most requests that a node starts in a second"),
	SETTING("errors-per-s", errors_per_s, 10, 1, AODV_MAX_RATE,
		"the most route errors that a node sends in a second"),
	SETTING("ttl-start", ttl_start, 1, 1, 254,
		"hops that the first request travels"),
	SETTING("ttl-increment", ttl_increment, 2, 1, 254,
		"hops that each further request adds"),
	SETTING("ttl-threshold", ttl_threshold, 7, 1, 254,
		"the widest ring before the whole network is asked"),
	SETTING("timeout-buffer", timeout_buffer, 2, 0, 254,
		"hops' worth of extra time to wait for a ring's reply"),
	SETTING("local-add-ttl", local_add_ttl, 2, 0, 254,
		"hops that a repair looks beyond the broken route's length"),
	SETTING("jitter-ms", jitter_ms, 10, 0, 1000,
		"the longest random wait before a request is passed on"),
	SETTING("hellos", hellos, true, 0, 1, "send HELLOs"),
	SETTING("frame-reports", frame_reports, true, 0, 1,
		"take a frame that was not acknowledged as a broken link"),
	SETTING("destination-only", destination_only, false, 0, 1,
		"let only the destination answer this node's requests"),
	SETTING("gratuitous-replies", gratuitous_replies, true, 0, 1,
		"have a relay that answers give the destination a route back"),
	SETTING("reply-acks", reply_acks, true, 0, 1,
		"ignore for a time the requests of a neighbour that does not acknowledge a reply"),
	SETTING("local-repair", local_repair, false, 0, 1,
		"as a relay, search for a broken route before reporting it"),
	SETTING("restart-wait", restart_wait, false, 0, 1,
		"stay silent after starting until old routes through this node are gone"),
	{ 0 }
};

int aodv_settings_check(const void *values, struct error *error)
{
	const struct aodv_settings *settings = values;
	int64_t silence_ms = aodv_hello_lifetime_ms(settings);

	if (settings->hellos && settings->active_route_timeout_ms <= silence_ms)
		return error_set(
			error,
			"routes would expire before missing HELLOs are noticed; raise active-route-timeout-ms above %lld, or lower hello-interval-ms or allowed-hello-loss",
			(long long)silence_ms);
	return 0;
}

int64_t aodv_net_traversal_ms(const struct aodv_settings *settings)
{
	return 2LL * settings->node_traversal_ms * settings->net_diameter;
}

int64_t aodv_ring_traversal_ms(const struct aodv_settings *settings,
			       unsigned int ttl)
{
	return 2LL * settings->node_traversal_ms *
	       (ttl + settings->timeout_buffer);
}

int64_t aodv_delete_period_ms(const struct aodv_settings *settings)
{
	return (int64_t)DELETE_PERIOD_FACTOR *
	       MAX(settings->active_route_timeout_ms,
		   settings->hello_interval_ms);
}

int64_t aodv_hello_lifetime_ms(const struct aodv_settings *settings)
{
	return (int64_t)settings->allowed_hello_loss *
	       settings->hello_interval_ms;
}
