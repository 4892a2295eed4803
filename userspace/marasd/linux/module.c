// SPDX-License-Identifier: GPL-2.0-only
/* The requests that attach to the module and change its tables. */
#include "marasd/linux/module.h"

#include <errno.h>
#include <math.h>

_Static_assert(ROUTE_MAX_HOPS <= MARAS_MAX_HOPS, "a route must fit the module");
_Static_assert(TRAFFIC_CLASSES == MARAS_CLASSES &&
		       COPIES_ALL == MARAS_REPLICAS_ALL,
	       "copies go to the module as they are");

#define EVENT_BUFFER (1 << 20)
/* The first release of the module lacks these, and routes without them. */
#define OPTIONAL_FEATURES (MARAS_F_RESEND | MARAS_F_FLOWLETS | MARAS_F_TRAFFIC)

struct nl_msg *module_request(struct module *module, uint8_t command, int flags)
{
	return netlink_generic(module->family, MARAS_GENL_VERSION, command,
			       flags);
}

static void put_neighbour(struct nl_msg *request,
			  const struct neighbour *neighbour)
{
	nla_put_u32(request, MARAS_A_IFINDEX, neighbour->ifindex);
	netlink_put_address(request, MARAS_A_ADDRESS, &neighbour->address);
}

static struct nl_msg *request_for_neighbour(struct module *module,
					    uint8_t command,
					    const struct neighbour *neighbour)
{
	struct nl_msg *request = module_request(module, command, 0);

	if (request)
		put_neighbour(request, neighbour);
	return request;
}

static struct nl_msg *request_for_key(struct module *module, uint8_t command,
				      const struct route_key *key)
{
	struct nl_msg *request = module_request(module, command, 0);

	if (!request)
		return NULL;
	netlink_put_address(request, MARAS_A_DESTINATION, &key->destination);
	if (!address_is_any(&key->source))
		netlink_put_address(request, MARAS_A_SOURCE, &key->source);
	return request;
}

static int module_change(struct module *module, struct nl_msg *request)
{
	return netlink_exchange(module->requests, request, NULL, NULL);
}

int module_open(struct module *module, struct error *error)
{
	int size = EVENT_BUFFER;

	module->requests = netlink_open(NETLINK_GENERIC);
	module->events = netlink_open(NETLINK_GENERIC);
	if (!module->requests || !module->events) {
		module_close(module);
		return error_set(error, "cannot open a generic netlink socket");
	}
	setsockopt(nl_socket_get_fd(module->events), SOL_SOCKET, SO_RCVBUFFORCE,
		   &size, sizeof(size));
	nl_socket_set_nonblocking(module->events);
	/* To learn when the module is unloaded or loaded again. */
	netlink_subscribe(module->events, "nlctrl", "notify");
	return 0;
}

void module_close(struct module *module)
{
	nl_socket_free(module->requests);
	nl_socket_free(module->events);
	*module = (struct module){ 0 };
}

int module_check_release(struct module *module, uint32_t features,
			 struct error *error)
{
	struct module_status status;
	int result = module_get_status(module, &status);

	if (result)
		return error_set(error, "the maras module does not answer: %s",
				 netlink_strerror(result));
	if (status.version > MARAS_GENL_VERSION)
		return error_set(
			error,
			"the maras module is too new for this marasd; upgrade marasd");
	module->features = features & status.features;
	if (status.version < MARAS_GENL_VERSION ||
	    features & ~status.features & ~OPTIONAL_FEATURES)
		return error_set(
			error,
			"the maras module is older than this marasd; upgrade the module");
	return 0;
}

int module_find(struct module *module, uint32_t needed, struct error *error)
{
	module->family = netlink_family(module->requests, MARAS_GENL_NAME);
	if (module->family < 0)
		return error_set(
			error,
			"the maras module is not loaded; load it with \"insmod kmod/maras.ko\" or \"modprobe maras\"");
	return module_check_release(module, needed, error);
}

int module_attach(struct module *module, const struct forwarding *forwarding,
		  const struct module_settings *settings, struct error *error)
{
	uint32_t features = forwarding->features;
	struct nl_msg *request;
	int result;

	if (settings->multicast_rate)
		features |= MARAS_F_MULTICAST;
	/* A socket that has overflowed takes no reply until it is empty. */
	module_discard_events(module);
	if (module_find(module, features, error))
		return -1;
	request = module_request(module, MARAS_CMD_ATTACH, 0);
	if (!request)
		return error_set(error, "out of memory");
	nla_put_u32(request, MARAS_A_FEATURES, module->features);
	nla_put_u16(request, MARAS_A_CONTROL_PORT, settings->control_port);
	nla_put_u32(request, MARAS_A_HOLD_MS, forwarding->hold_ms);
	nla_put_u32(request, MARAS_A_LINGER_MS, settings->linger_ms);
	nla_put_u32(request, MARAS_A_FLOW_DELAY_MS, forwarding->flow_delay_ms);
	nla_put_u32(request, MARAS_A_FLOW_SAMPLE_MS,
		    forwarding->flow_sample_ms);
	if (module->features & MARAS_F_FLOWLETS)
		nla_put_u32(request, MARAS_A_FLOWLET_GAP_MS,
			    forwarding->flowlet_gap_ms);
	if (settings->multicast_rate)
		nla_put_u32(request, MARAS_A_MULTICAST_RATE,
			    settings->multicast_rate);
	if (settings->takes_over)
		nla_put_flag(request, MARAS_A_TAKE_OVER);

	result = netlink_exchange(module->events, request, NULL, NULL);
	if (result == -EBUSY)
		return error_set(
			error,
			"another daemon uses the module in this network namespace; stop it first");
	if (result == -EPERM)
		return error_set(
			error,
			"the module wants CAP_NET_ADMIN over the whole host; run marasd with sudo");
	if (result)
		return error_set(error, "the module refused marasd: %s",
				 netlink_strerror(result));
	module->forwarding = *forwarding;
	module->settings = *settings;
	return 0;
}

bool module_has_settings(const struct module *module,
			 const struct forwarding *forwarding,
			 const struct module_settings *settings)
{
	const struct forwarding *given = &module->forwarding;

	return given->features == forwarding->features &&
	       given->hold_ms == forwarding->hold_ms &&
	       given->flow_delay_ms == forwarding->flow_delay_ms &&
	       given->flow_sample_ms == forwarding->flow_sample_ms &&
	       given->flowlet_gap_ms == forwarding->flowlet_gap_ms &&
	       module->settings.control_port == settings->control_port &&
	       module->settings.linger_ms == settings->linger_ms &&
	       module->settings.multicast_rate == settings->multicast_rate;
}

int module_detach(struct module *module)
{
	return module_change(module,
			     module_request(module, MARAS_CMD_DETACH, 0));
}

static int module_change_interface(struct module *module, uint8_t command,
				   uint32_t ifindex,
				   const struct prefix *prefix)
{
	struct nl_msg *request = module_request(module, command, 0);

	if (!request)
		return -ENOMEM;
	nla_put_u32(request, MARAS_A_IFINDEX, ifindex);
	if (prefix) {
		netlink_put_address(request, MARAS_A_ADDRESS, &prefix->address);
		nla_put_u8(request, MARAS_A_PREFIX_LENGTH, prefix->bits);
	}
	return module_change(module, request);
}

int module_set_interface(struct module *module, uint32_t ifindex,
			 const struct prefix *prefix)
{
	return module_change_interface(module, MARAS_CMD_SET_INTERFACE, ifindex,
				       prefix);
}

int module_delete_interface(struct module *module, uint32_t ifindex,
			    const struct prefix *prefix)
{
	return module_change_interface(module, MARAS_CMD_DEL_INTERFACE, ifindex,
				       prefix);
}

int module_set_neighbour(struct module *module,
			 const struct neighbour *neighbour,
			 const uint8_t *link_address)
{
	struct nl_msg *request = request_for_neighbour(
		module, MARAS_CMD_SET_NEIGHBOUR, neighbour);

	if (request && link_address)
		nla_put(request, MARAS_A_LINK_ADDRESS, LINK_ADDRESS_LENGTH,
			link_address);
	return module_change(module, request);
}

int module_set_neighbour_mtu(struct module *module,
			     const struct neighbour *neighbour, uint32_t mtu)
{
	struct nl_msg *request = request_for_neighbour(
		module, MARAS_CMD_SET_NEIGHBOUR, neighbour);

	if (request)
		nla_put_u32(request, MARAS_A_MTU, mtu);
	return module_change(module, request);
}

/* Without MARAS_F_RESEND, the module fails links itself and any change restores one. */
int module_set_link_state(struct module *module,
			  const struct neighbour *neighbour,
			  enum maras_link_state state)
{
	bool takes_verdicts = module->features & MARAS_F_RESEND;
	struct nl_msg *request;

	if (!takes_verdicts && state == MARAS_LINK_FAILED)
		return 0;
	request = request_for_neighbour(module, MARAS_CMD_SET_NEIGHBOUR,
					neighbour);
	if (request && takes_verdicts)
		nla_put_u8(request, MARAS_A_LINK_STATE, state);
	return module_change(module, request);
}

int module_delete_neighbour(struct module *module,
			    const struct neighbour *neighbour)
{
	return module_change(
		module, request_for_neighbour(module, MARAS_CMD_DEL_NEIGHBOUR,
					      neighbour));
}

int module_set_route(struct module *module, const struct route_key *key,
		     const struct next_hop *hops, size_t count,
		     const struct copies *copies)
{
	struct nl_msg *request = request_for_key(module, MARAS_CMD_SET_ROUTE,
						 key);
	double sum = 0;

	if (!request)
		return -ENOMEM;
	if (copies)
		nla_put(request, MARAS_A_REPLICAS, sizeof(copies->of),
			copies->of);
	for (size_t i = 0; i < count; i++)
		sum += hops[i].weight;
	for (size_t i = 0; i < count; i++) {
		struct nlattr *nest =
			nla_nest_start(request, MARAS_A_HOP | NLA_F_NESTED);
		double share = sum > 0 ? hops[i].weight / sum : 0;

		put_neighbour(request, hops[i].neighbour);
		nla_put_u32(request, MARAS_A_WEIGHT,
			    lround(share * MARAS_MAX_WEIGHT));
		nla_nest_end(request, nest);
	}
	return module_change(module, request);
}

int module_delete_route(struct module *module, const struct route_key *key)
{
	return module_change(module,
			     request_for_key(module, MARAS_CMD_DEL_ROUTE, key));
}

int module_reject(struct module *module, const struct route_key *key)
{
	return module_change(module,
			     request_for_key(module, MARAS_CMD_REJECT, key));
}
