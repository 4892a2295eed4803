// SPDX-License-Identifier: GPL-2.0-only
#include "protocols/research/aodv/settings.h"

#include <sys/param.h>

/* K in section 10. */
#define DELETE_PERIOD_FACTOR 5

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
