/* SPDX-License-Identifier: GPL-2.0-only */
/* The parameters of RFC 3561, section 10, and the times that follow from them. */
#ifndef AODV_SETTINGS_H
#define AODV_SETTINGS_H

#include <stdint.h>

#include "core/parameter.h"

#define AODV_MAX_RATE 100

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
	bool frame_reports;
	bool destination_only;
	bool gratuitous_replies;
	bool reply_acks;
	bool local_repair;
	bool restart_wait;
};

extern const struct parameter aodv_parameters[];

int aodv_settings_check(const void *values, struct error *error);

int64_t aodv_net_traversal_ms(const struct aodv_settings *settings);
int64_t aodv_ring_traversal_ms(const struct aodv_settings *settings,
			       unsigned int ttl);
int64_t aodv_delete_period_ms(const struct aodv_settings *settings);
int64_t aodv_hello_lifetime_ms(const struct aodv_settings *settings);

#endif
