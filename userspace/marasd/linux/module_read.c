// SPDX-License-Identifier: GPL-2.0-only
/* Reads what the module says, and skips what a later one may add. */
#include <netlink/genl/genl.h>

#include "marasd/linux/module.h"
#include "marasd/control/monitor.h"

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
};

struct attributes {
	struct nlattr *of[MARAS_A_MAX + 1];
};

struct dump {
	module_route_reader *read_route;
	module_neighbour_reader *read_neighbour;
	void *context;
};

struct events {
	struct module *module;
	struct node *const *nodes;
	bool family_changed;
};

static struct attributes attributes_of_message(struct nl_msg *message)
{
	struct attributes attributes = { 0 };

	genlmsg_parse(nlmsg_hdr(message), 0, attributes.of, MARAS_A_MAX, NULL);
	return attributes;
}

static struct attributes attributes_of_nest(struct nlattr *nest)
{
	struct attributes attributes = { 0 };

	nla_parse_nested(attributes.of, MARAS_A_MAX, nest, NULL);
	return attributes;
}

static uint64_t get_number(struct nlattr *attribute)
{
	switch (attribute ? nla_len(attribute) : 0) {
	case sizeof(uint8_t):
		return nla_get_u8(attribute);
	case sizeof(uint32_t):
		return nla_get_u32(attribute);
	case sizeof(uint64_t):
		return nla_get_u64(attribute);
	default:
		return 0;
	}
}

static struct address get_address(struct nlattr *attribute)
{
	if (!attribute)
		return (struct address){ 0 };
	return address_from_bytes(nla_data(attribute), nla_len(attribute));
}

static struct route_key get_route_key(const struct attributes *attributes)
{
	return (struct route_key){
		get_address(attributes->of[MARAS_A_DESTINATION]),
		get_address(attributes->of[MARAS_A_SOURCE])
	};
}

static struct neighbour_key get_neighbour_key(
	const struct attributes *attributes)
{
	return (struct neighbour_key){
		get_address(attributes->of[MARAS_A_ADDRESS]),
		get_number(attributes->of[MARAS_A_IFINDEX])
	};
}

static struct module_neighbour get_neighbour(struct nl_msg *message)
{
	struct attributes attributes = attributes_of_message(message);
	struct nlattr **of = attributes.of;
	struct module_neighbour neighbour = {
		.key = get_neighbour_key(&attributes),
		.frames.asked = get_number(of[MARAS_A_FRAMES_ASKED]),
		.frames.acknowledged = get_number(of[MARAS_A_FRAMES_ACKED]),
		.frames.failed = get_number(of[MARAS_A_FRAMES_FAILED]),
		.frames_queued = get_number(of[MARAS_A_FRAMES_QUEUED]),
		.failed = of[MARAS_A_FAILED],
	};

	nla_memcpy(neighbour.link_address, of[MARAS_A_LINK_ADDRESS],
		   sizeof(neighbour.link_address));
	return neighbour;
}

static int status_read(struct nl_msg *message, void *status)
{
	struct attributes attributes = attributes_of_message(message);

	*(struct module_status *)status = (struct module_status){
		.version = genlmsg_hdr(nlmsg_hdr(message))->version,
		.features = get_number(attributes.of[MARAS_A_FEATURES]),
		.owner = get_number(attributes.of[MARAS_A_OWNER]),
	};
	return NL_OK;
}

int module_get_status(struct module *module, struct module_status *status)
{
	*status = (struct module_status){ 0 };
	return module_exchange(module->requests,
			       module_request(module, MARAS_CMD_GET_MESH, 0),
			       status_read, status);
}

static int counters_read(struct nl_msg *message, void *context)
{
	struct nlattr *nest =
		attributes_of_message(message).of[MARAS_A_COUNTERS];
	uint64_t *counters = context;
	struct nlattr *counter;
	int rest;

	if (!nest)
		return NL_OK;
	nla_for_each_nested(counter, nest, rest)
		if (nla_type(counter) >= 1 &&
		    nla_type(counter) <= __MARAS_C_COUNT)
			counters[nla_type(counter) - 1] = get_number(counter);
	return NL_OK;
}

int module_get_counters(struct module *module, uint64_t *counters)
{
	return module_exchange(module->requests,
			       module_request(module, MARAS_CMD_GET_MESH, 0),
			       counters_read, counters);
}

static int route_read(struct nl_msg *message, void *context)
{
	struct attributes attributes = attributes_of_message(message);
	struct module_route route = { .key = get_route_key(&attributes) };
	struct dump *dump = context;
	struct nlattr *nest;
	int rest;

	nlmsg_for_each_attr(nest, nlmsg_hdr(message), GENL_HDRLEN, rest) {
		if (nla_type(nest) != MARAS_A_HOP ||
		    route.count == MARAS_MAX_HOPS)
			continue;
		attributes = attributes_of_nest(nest);
		route.hops[route.count++] = (struct module_hop){
			get_neighbour_key(&attributes),
			get_number(attributes.of[MARAS_A_PACKETS]),
		};
	}
	dump->read_route(dump->context, &route);
	return NL_OK;
}

int module_get_routes(struct module *module, module_route_reader *read,
		      void *context)
{
	struct dump dump = { .read_route = read, .context = context };

	return module_exchange(module->requests,
			       module_request(module, MARAS_CMD_GET_ROUTE,
					      NLM_F_DUMP),
			       route_read, &dump);
}

static int neighbour_read(struct nl_msg *message, void *context)
{
	struct module_neighbour neighbour = get_neighbour(message);
	struct dump *dump = context;

	dump->read_neighbour(dump->context, &neighbour);
	return NL_OK;
}

int module_get_neighbours(struct module *module, module_neighbour_reader *read,
			  void *context)
{
	struct dump dump = { .read_neighbour = read, .context = context };

	return module_exchange(module->requests,
			       module_request(module, MARAS_CMD_GET_NEIGHBOUR,
					      NLM_F_DUMP),
			       neighbour_read, &dump);
}

static void flows_read(struct node *const *nodes, struct nl_msg *message)
{
	struct nlattr *nest;
	int rest;

	nlmsg_for_each_attr(nest, nlmsg_hdr(message), GENL_HDRLEN, rest) {
		struct neighbour_key previous;
		struct attributes attributes;
		struct flow_report flow;
		struct node *node;

		if (nla_type(nest) != MARAS_A_FLOW)
			continue;
		attributes = attributes_of_nest(nest);
		previous = get_neighbour_key(&attributes);
		flow.key = get_route_key(&attributes);
		flow.packets = get_number(attributes.of[MARAS_A_PACKETS]);
		flow.ttl = get_number(attributes.of[MARAS_A_TTL]);
		flow.class = get_number(attributes.of[MARAS_A_CLASS]) %
			     TRAFFIC_CLASSES;
		node = nodes[address_family(&flow.key.destination)];
		if (node)
			node_flow(node, &previous, &flow);
	}
}

static void node_event_read(struct node *const *nodes, struct nl_msg *message)
{
	struct attributes attributes = attributes_of_message(message);
	struct route_key key = get_route_key(&attributes);
	struct module_neighbour neighbour;
	struct node *node;

	switch (genlmsg_hdr(nlmsg_hdr(message))->cmd) {
	case MARAS_CMD_NO_ROUTE:
		monitor_route("no-route", &key, NULL, 0, NULL);
		node = nodes[address_family(&key.destination)];
		if (node)
			node_no_route(node, &key);
		break;
	case MARAS_CMD_FLOWS:
		flows_read(nodes, message);
		break;
	case MARAS_CMD_FRAME_FAILED:
		neighbour = get_neighbour(message);
		node = nodes[address_family(&neighbour.key.address)];
		if (node)
			node_frames(node, &neighbour.key, &neighbour.frames);
		break;
	default:
		break;
	}
}

static bool names_our_family(struct nl_msg *message)
{
	struct nlattr *name = nlmsg_find_attr(nlmsg_hdr(message), GENL_HDRLEN,
					      CTRL_ATTR_FAMILY_NAME);

	return name && nla_strcmp(name, MARAS_GENL_NAME) == 0;
}

static int event_read(struct nl_msg *message, void *context)
{
	int family = nlmsg_hdr(message)->nlmsg_type;
	struct events *events = context;

	if (nlmsg_get_src(message)->nl_pid != 0)
		return NL_SKIP;
	if (family == GENL_ID_CTRL && names_our_family(message))
		events->family_changed = true;
	else if (family == events->module->family)
		node_event_read(events->nodes, message);
	return NL_OK;
}

static int event_accept(struct nl_msg *message, void *context)
{
	return NL_OK;
}

/* Reads one datagram. libnl turns ENOBUFS into -NLE_NOMEM. */
static int events_receive(struct events *events)
{
	struct nl_sock *socket = events->module->events;
	struct nl_cb *callbacks = module_callbacks(socket);
	int result;

	if (!callbacks)
		return -NLE_FAILURE;
	nl_cb_set(callbacks, NL_CB_SEQ_CHECK, NL_CB_CUSTOM, event_accept, NULL);
	nl_cb_set(callbacks, NL_CB_VALID, NL_CB_CUSTOM, event_read, events);
	result = nl_recvmsgs_report(socket, callbacks);
	nl_cb_put(callbacks);
	return result;
}

/* After an overflow the kernel drops all, silently, until the queue is empty. */
static void events_drain(struct events *events)
{
	for (int i = 0; i < DRAIN_LIMIT; i++) {
		int result = events_receive(events);

		if (result <= 0 && result != -NLE_NOMEM)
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
bool module_read_events(struct module *module, struct node *const *nodes)
{
	struct events events = { module, nodes, false };

	if (events_receive(&events) != -NLE_NOMEM)
		return events.family_changed;
	events_drain(&events);
	if (events.family_changed || !module_is_ours(module))
		return true;
	for (int family = 0; family < FAMILIES; family++) {
		const struct node *node = nodes[family];

		if (node)
			node->setup.platform->poll_frames(node->setup.context);
	}
	return false;
}

void module_discard_events(struct module *module)
{
	struct node *const none[FAMILIES] = { 0 };

	events_drain(&(struct events){ module, none, false });
}
