// SPDX-License-Identifier: GPL-2.0-only
/*
 * Parses the module's replies and events, and skips what a later one may add.
 */
#include <errno.h>

#include "marasd/linux/module.h"

/* More events than the socket's buffer holds. */
#define DRAIN_LIMIT 16384

const char *const module_counter_names[__MARAS_C_COUNT] = {
	[MARAS_C_HELD] = "held",
	[MARAS_C_SALVAGED] = "salvaged",
	[MARAS_C_EVENTS_LOST] = "events_lost",
	[MARAS_C_DROP_NO_ROUTE] = "drop_no_route",
	[MARAS_C_DROP_HOLD_FULL] = "drop_hold_full",
	[MARAS_C_DROP_FRAME_FAILED] = "drop_frame_failed",
	[MARAS_C_DROP_DUPLICATE] = "drop_duplicate",
	[MARAS_C_DROP_TOO_BIG] = "drop_too_big",
	[MARAS_C_DROP_NO_MEMORY] = "drop_no_memory",
	[MARAS_C_DROP_DEVICE] = "drop_device",
	[MARAS_C_DROP_FILTER] = "drop_filter",
	[MARAS_C_DROP_REDIRECT] = "drop_redirect",
	[MARAS_C_MULTICAST_RELAYED] = "multicast_relayed",
	[MARAS_C_DROP_MULTICAST_COPY] = "drop_multicast_copy",
	[MARAS_C_DROP_MULTICAST_RATE] = "drop_multicast_rate",
	[MARAS_C_DEFLECTED] = "deflected",
	[MARAS_C_COPIED] = "copied",
	[MARAS_C_DROP_CLASS] = "drop_class",
	[MARAS_C_RESENT] = "resent",
	[MARAS_C_LINKS_SUSPECTED] = "links_suspected",
	[MARAS_C_LINKS_FAILED] = "links_failed",
};

struct attributes {
	struct nlattr *of[MARAS_A_MAX + 1];
};

struct dump {
	module_route_reader *read_route;
	module_neighbour_reader *read_neighbour;
	module_traffic_reader *read_traffic;
	void *context;
};

struct events {
	struct module *module;
	const struct module_listener *listener;
	void *context;
	bool family_changed;
};

static struct attributes attributes_of_message(struct nlmsghdr *message)
{
	struct attributes attributes = { 0 };

	genlmsg_parse(message, 0, attributes.of, MARAS_A_MAX, NULL);
	return attributes;
}

static struct attributes attributes_of_nest(struct nlattr *nest)
{
	struct attributes attributes = { 0 };

	nla_parse_nested(attributes.of, MARAS_A_MAX, nest, NULL);
	return attributes;
}

static struct route_key get_route_key(const struct attributes *attributes)
{
	return (struct route_key){
		netlink_get_address(attributes->of[MARAS_A_DESTINATION]),
		netlink_get_address(attributes->of[MARAS_A_SOURCE])
	};
}

static struct neighbour_key get_neighbour_key(
	const struct attributes *attributes)
{
	return (struct neighbour_key){
		netlink_get_address(attributes->of[MARAS_A_ADDRESS]),
		netlink_get_number(attributes->of[MARAS_A_IFINDEX])
	};
}

static struct module_neighbour get_neighbour(struct nlmsghdr *message)
{
	struct attributes attributes = attributes_of_message(message);
	struct nlattr **of = attributes.of;
	struct module_neighbour neighbour = {
		.key = get_neighbour_key(&attributes),
		.frames.asked = netlink_get_number(of[MARAS_A_FRAMES_ASKED]),
		.frames.acknowledged =
			netlink_get_number(of[MARAS_A_FRAMES_ACKED]),
		.frames.failed = netlink_get_number(of[MARAS_A_FRAMES_FAILED]),
		.frames.is_doubted = of[MARAS_A_FAILED] ||
				     netlink_get_number(of[MARAS_A_LINK_STATE]),
		.frames_queued = netlink_get_number(of[MARAS_A_FRAMES_QUEUED]),
		.failed = of[MARAS_A_FAILED],
	};

	nla_memcpy(neighbour.link_address, of[MARAS_A_LINK_ADDRESS],
		   sizeof(neighbour.link_address));
	return neighbour;
}

static int module_ask(struct module *module, uint8_t command, int flags,
		      netlink_reader *read, void *context)
{
	return netlink_exchange(module->requests,
				module_request(module, command, flags), read,
				context);
}

static void status_read(void *status, struct nlmsghdr *message)
{
	struct attributes attributes = attributes_of_message(message);

	*(struct module_status *)status = (struct module_status){
		.version = genlmsg_hdr(message)->version,
		.features = netlink_get_number(attributes.of[MARAS_A_FEATURES]),
		.owner = netlink_get_number(attributes.of[MARAS_A_OWNER]),
		.kept_bytes =
			netlink_get_number(attributes.of[MARAS_A_KEPT_BYTES]),
	};
}

int module_get_status(struct module *module, struct module_status *status)
{
	*status = (struct module_status){ 0 };
	return module_ask(module, MARAS_CMD_GET_MESH, 0, status_read, status);
}

static void counters_read(void *context, struct nlmsghdr *message)
{
	struct nlattr *nest =
		attributes_of_message(message).of[MARAS_A_COUNTERS];
	uint64_t *counters = context;
	struct nlattr *counter;
	int rest;

	if (!nest)
		return;
	nla_for_each_nested(counter, nest, rest)
		if (nla_type(counter) >= 1 &&
		    nla_type(counter) <= __MARAS_C_COUNT)
			counters[nla_type(counter) - 1] =
				netlink_get_number(counter);
}

int module_get_counters(struct module *module, uint64_t *counters)
{
	return module_ask(module, MARAS_CMD_GET_MESH, 0, counters_read,
			  counters);
}

static void route_read(void *context, struct nlmsghdr *message)
{
	struct attributes attributes = attributes_of_message(message);
	struct module_route route = { .key = get_route_key(&attributes) };
	struct dump *dump = context;
	struct nlattr *nest;
	int rest;

	nlmsg_for_each_attr(nest, message, GENL_HDRLEN, rest) {
		if (nla_type(nest) != MARAS_A_HOP ||
		    route.count == MARAS_MAX_HOPS)
			continue;
		attributes = attributes_of_nest(nest);
		route.hops[route.count++] = (struct module_hop){
			get_neighbour_key(&attributes),
			netlink_get_number(attributes.of[MARAS_A_PACKETS]),
		};
	}
	dump->read_route(dump->context, &route);
}

int module_get_routes(struct module *module, module_route_reader *read,
		      void *context)
{
	struct dump dump = { .read_route = read, .context = context };

	return module_ask(module, MARAS_CMD_GET_ROUTE, NLM_F_DUMP, route_read,
			  &dump);
}

static void neighbour_read(void *context, struct nlmsghdr *message)
{
	struct module_neighbour neighbour = get_neighbour(message);
	struct dump *dump = context;

	dump->read_neighbour(dump->context, &neighbour);
}

int module_get_neighbours(struct module *module, module_neighbour_reader *read,
			  void *context)
{
	struct dump dump = { .read_neighbour = read, .context = context };

	return module_ask(module, MARAS_CMD_GET_NEIGHBOUR, NLM_F_DUMP,
			  neighbour_read, &dump);
}

static void traffic_read(void *context, struct nlmsghdr *message)
{
	struct attributes attributes = attributes_of_message(message);
	struct nlattr **of = attributes.of;
	struct module_traffic traffic = {
		.key = get_route_key(&attributes),
		.neighbour = get_neighbour_key(&attributes),
		.counters = {
		.received = netlink_get_number(of[MARAS_A_RECEIVED]),
		.forwarded = netlink_get_number(of[MARAS_A_FORWARDED]),
		.sent = netlink_get_number(of[MARAS_A_PACKETS]),
		.acknowledged = netlink_get_number(of[MARAS_A_FRAMES_ACKED]),
		.failed = netlink_get_number(of[MARAS_A_FRAMES_FAILED]),
		.queue_time_us = netlink_get_number(of[MARAS_A_QUEUE_TIME_US]),
		},
	};
	struct dump *dump = context;

	dump->read_traffic(dump->context, &traffic);
}

int module_get_traffic(struct module *module, module_traffic_reader *read,
		       void *context)
{
	struct dump dump = { .read_traffic = read, .context = context };

	/* This is the longest dump, and a protocol polls it. */
	return netlink_stream(module->requests,
			      module_request(module, MARAS_CMD_GET_TRAFFIC,
					     NLM_F_DUMP),
			      traffic_read, &dump);
}

static void flows_read(const struct events *events, struct nlmsghdr *message)
{
	struct nlattr *nest;
	int rest;

	nlmsg_for_each_attr(nest, message, GENL_HDRLEN, rest) {
		struct neighbour_key previous;
		struct attributes attributes;
		struct flow_report flow;

		if (nla_type(nest) != MARAS_A_FLOW)
			continue;
		attributes = attributes_of_nest(nest);
		previous = get_neighbour_key(&attributes);
		flow.key = get_route_key(&attributes);
		flow.packets =
			netlink_get_number(attributes.of[MARAS_A_PACKETS]);
		flow.ttl = netlink_get_number(attributes.of[MARAS_A_TTL]);
		flow.class = netlink_get_number(attributes.of[MARAS_A_CLASS]) %
			     TRAFFIC_CLASSES;
		events->listener->flow(events->context, &previous, &flow);
	}
}

static void module_event_read(const struct events *events,
			      struct nlmsghdr *message)
{
	struct attributes attributes = attributes_of_message(message);
	struct route_key key = get_route_key(&attributes);
	struct module_neighbour neighbour;

	switch (genlmsg_hdr(message)->cmd) {
	case MARAS_CMD_NO_ROUTE:
		events->listener->no_route(events->context, &key);
		break;
	case MARAS_CMD_FLOWS:
		flows_read(events, message);
		break;
	case MARAS_CMD_FRAME_FAILED:
		neighbour = get_neighbour(message);
		events->listener->frame_failed(events->context, &neighbour);
		break;
	default:
		break;
	}
}

static void event_read(void *context, struct nlmsghdr *message)
{
	struct events *events = context;

	if (message->nlmsg_type == GENL_ID_CTRL) {
		struct nlattr *name = netlink_find(message,
						   CTRL_ATTR_FAMILY_NAME);

		events->family_changed |=
			name && nla_strcmp(name, MARAS_GENL_NAME) == 0;
	} else if (message->nlmsg_type == events->module->family &&
		   events->listener) {
		module_event_read(events, message);
	}
}

/* After an overflow the kernel silently drops everything until the queue is empty. */
static void events_drain(struct events *events)
{
	for (int i = 0; i < DRAIN_LIMIT; i++) {
		int result = netlink_receive(events->module->events, event_read,
					     events);

		if (result && result != -ENOBUFS)
			return;
	}
}

static bool module_is_ours(struct module *module)
{
	struct module_status status;

	return module_get_status(module, &status) == 0 &&
	       status.owner == nl_socket_get_local_port(module->events);
}

/*
 * Of what an overflow loses, waiting packets are announced again and flows are
 * samples. Failed frames, and the module's coming or going, must be asked for.
 */
bool module_read_events(struct module *module,
			const struct module_listener *listener, void *context)
{
	struct events events = { module, listener, context, false };

	if (netlink_receive(module->events, event_read, &events) != -ENOBUFS)
		return events.family_changed;
	events_drain(&events);
	if (events.family_changed || !module_is_ours(module))
		return true;
	if (listener)
		listener->overflow(context);
	return false;
}

void module_discard_events(struct module *module)
{
	events_drain(&(struct events){ .module = module });
}
