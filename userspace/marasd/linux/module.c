// SPDX-License-Identifier: GPL-2.0-only
#include "marasd/linux/module.h"

#include <errno.h>
#include <math.h>
#include <netlink/genl/ctrl.h>
#include <netlink/genl/genl.h>

_Static_assert(ROUTE_MAX_HOPS <= MARAS_MAX_HOPS, "a route must fit the module");
_Static_assert(TRAFFIC_CLASSES == MARAS_CLASSES &&
		       COPIES_ALL == MARAS_COPIES_ALL,
	       "copies go to the module as they are");

/* The most that the kernel puts in one part of a dump. */
#define MESSAGE_BUFFER 32768
#define EVENT_BUFFER (1 << 20)

static int exchange_failed(struct sockaddr_nl *from, struct nlmsgerr *failure,
			   void *result)
{
	*(int *)result = failure->error;
	return NL_STOP;
}

/* The end of a dump, like an acknowledgement, starts with an errno or 0. */
static int exchange_ended(struct nl_msg *message, void *result)
{
	struct nlmsghdr *header = nlmsg_hdr(message);

	*(int *)result = 0;
	if (nlmsg_datalen(header) >= (int)sizeof(int))
		memcpy(result, nlmsg_data(header), sizeof(int));
	return NL_STOP;
}

static int exchange_check(struct nl_msg *message, void *request)
{
	return nlmsg_hdr(message)->nlmsg_seq == nlmsg_hdr(request)->nlmsg_seq ?
		       NL_OK :
		       NL_SKIP;
}

struct nl_cb *module_callbacks(struct nl_sock *socket)
{
	struct nl_cb *own = nl_socket_get_cb(socket), *copy = nl_cb_clone(own);

	nl_cb_put(own);
	return copy;
}

/* Takes the request. libnl's own codes would lose which errno it was. */
int module_exchange(struct nl_sock *socket, struct nl_msg *request,
		    nl_recvmsg_msg_cb_t read, void *context)
{
	struct nl_cb *callbacks = module_callbacks(socket);
	int result = -ENOMEM;

	if (!request || !callbacks)
		goto out;
	nl_cb_err(callbacks, NL_CB_CUSTOM, exchange_failed, &result);
	nl_cb_set(callbacks, NL_CB_ACK, NL_CB_CUSTOM, exchange_ended, &result);
	nl_cb_set(callbacks, NL_CB_FINISH, NL_CB_CUSTOM, exchange_ended,
		  &result);
	nl_cb_set(callbacks, NL_CB_SEQ_CHECK, NL_CB_CUSTOM, exchange_check,
		  request);
	if (read)
		nl_cb_set(callbacks, NL_CB_VALID, NL_CB_CUSTOM, read, context);

	result = nl_send_auto(socket, request) < 0 ? -EIO : 1;
	while (result > 0)
		if (nl_recvmsgs(socket, callbacks) < 0 && result > 0)
			result = -EIO;
out:
	nl_cb_put(callbacks);
	nlmsg_free(request);
	return result;
}

struct nl_msg *module_request(struct module *module, uint8_t command, int flags)
{
	struct nl_msg *request = nlmsg_alloc();

	if (request)
		genlmsg_put(request, NL_AUTO_PORT, NL_AUTO_SEQ, module->family,
			    0, flags, command, MARAS_GENL_VERSION);
	return request;
}

/* No request comes near the page that libnl gives it, so puts cannot fail. */
static void put_address(struct nl_msg *request, int type,
			const struct address *address)
{
	nla_put(request, type, (int)address_length(address),
		address_bytes(address));
}

static void put_neighbour(struct nl_msg *request,
			  const struct neighbour *neighbour)
{
	nla_put_u32(request, MARAS_A_IFINDEX, neighbour->ifindex);
	put_address(request, MARAS_A_ADDRESS, &neighbour->address);
}

static struct nl_msg *request_for_key(struct module *module, uint8_t command,
				      const struct route_key *key)
{
	struct nl_msg *request = module_request(module, command, 0);

	if (!request)
		return NULL;
	put_address(request, MARAS_A_DESTINATION, &key->destination);
	if (!address_is_any(&key->source))
		put_address(request, MARAS_A_SOURCE, &key->source);
	return request;
}

static int module_change(struct module *module, struct nl_msg *request)
{
	return module_exchange(module->requests, request, NULL, NULL);
}

static struct nl_sock *socket_open(void)
{
	struct nl_sock *socket = nl_socket_alloc();

	if (!socket || genl_connect(socket) < 0) {
		nl_socket_free(socket);
		return NULL;
	}
	nl_socket_disable_msg_peek(socket);
	nl_socket_set_msg_buf_size(socket, MESSAGE_BUFFER);
	return socket;
}

int module_open(struct module *module, struct error *error)
{
	int size = EVENT_BUFFER, group;

	module->requests = socket_open();
	module->events = socket_open();
	if (!module->requests || !module->events) {
		module_close(module);
		return error_set(error, "cannot open a generic netlink socket");
	}
	setsockopt(nl_socket_get_fd(module->events), SOL_SOCKET, SO_RCVBUFFORCE,
		   &size, sizeof(size));
	nl_socket_set_nonblocking(module->events);
	/* To learn when the module is unloaded or loaded again. */
	group = genl_ctrl_resolve_grp(module->requests, "nlctrl", "notify");
	if (group >= 0)
		nl_socket_add_membership(module->events, group);
	return 0;
}

void module_close(struct module *module)
{
	nl_socket_free(module->requests);
	nl_socket_free(module->events);
	*module = (struct module){ 0 };
}

static uint32_t forwarding_features(const struct forwarding *forwarding)
{
	return (forwarding->frame_reports ? MARAS_F_FRAME_REPORTS : 0) |
	       (forwarding->salvage ? MARAS_F_SALVAGE : 0) |
	       (forwarding->drop_duplicates ? MARAS_F_DROP_DUPLICATES : 0) |
	       (forwarding->pin_tcp ? MARAS_F_PIN_TCP : 0) |
	       (forwarding->deflect_loops ? MARAS_F_DEFLECT_LOOPS : 0) |
	       (forwarding->take_turns ? MARAS_F_TAKE_TURNS : 0) |
	       (forwarding->copies ? MARAS_F_COPIES : 0);
}

int module_check_release(struct module *module, uint32_t features,
			 struct error *error)
{
	struct module_status status;
	int result = module_get_status(module, &status);

	if (result)
		return error_set(error, "the maras module does not answer: %s",
				 strerror(-result));
	if (status.version > MARAS_GENL_VERSION)
		return error_set(
			error,
			"the maras module is too new for this marasd; upgrade marasd");
	if (status.version < MARAS_GENL_VERSION || features & ~status.features)
		return error_set(
			error,
			"the maras module is older than this marasd; upgrade the module");
	return 0;
}

static int module_find(struct module *module, uint32_t needed,
		       struct error *error)
{
	struct nl_sock *socket = socket_open();

	/* On a socket of its own: it counts on libnl's sequence numbers. */
	module->family = socket ? genl_ctrl_resolve(socket, MARAS_GENL_NAME) :
				  -1;
	nl_socket_free(socket);
	if (module->family < 0)
		return error_set(
			error,
			"the maras module is not loaded; load it with \"insmod kmod/maras.ko\" or \"modprobe maras\"");
	return module_check_release(module, needed, error);
}

int module_attach(struct module *module, const struct forwarding *forwarding,
		  const struct module_settings *settings, struct error *error)
{
	uint32_t features = forwarding_features(forwarding);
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
	nla_put_u32(request, MARAS_A_FEATURES, features);
	nla_put_u16(request, MARAS_A_CONTROL_PORT, settings->control_port);
	nla_put_u32(request, MARAS_A_HOLD_MS, forwarding->hold_ms);
	nla_put_u32(request, MARAS_A_LINGER_MS, settings->linger_ms);
	nla_put_u32(request, MARAS_A_FLOW_DELAY_MS, forwarding->flow_delay_ms);
	nla_put_u32(request, MARAS_A_FLOW_SAMPLE_MS,
		    forwarding->flow_sample_ms);
	if (settings->multicast_rate)
		nla_put_u32(request, MARAS_A_MULTICAST_RATE,
			    settings->multicast_rate);

	result = module_exchange(module->events, request, NULL, NULL);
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
				 strerror(-result));
	return 0;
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
		put_address(request, MARAS_A_ADDRESS, &prefix->address);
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
	struct nl_msg *request = module_request(module, MARAS_CMD_SET_NEIGHBOUR,
						0);

	if (!request)
		return -ENOMEM;
	put_neighbour(request, neighbour);
	if (link_address)
		nla_put(request, MARAS_A_LINK_ADDRESS, 6, link_address);
	return module_change(module, request);
}

int module_delete_neighbour(struct module *module,
			    const struct neighbour *neighbour)
{
	struct nl_msg *request = module_request(module, MARAS_CMD_DEL_NEIGHBOUR,
						0);

	if (!request)
		return -ENOMEM;
	put_neighbour(request, neighbour);
	return module_change(module, request);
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
		nla_put(request, MARAS_A_COPIES, sizeof(copies->of),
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
