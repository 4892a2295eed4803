// SPDX-License-Identifier: GPL-2.0-only
/* Exchanges netlink messages through libnl, but keeps the kernel's own errno. */
#include "lib/os/netlink.h"

#include <err.h>
#include <errno.h>
#include <netlink/genl/ctrl.h>
#include <unistd.h>
#include <stdlib.h>
#include <sys/param.h>

#define DUMP_TRIES 16
/* Enough for 100,000 addresses or routes. */
#define HELD_MAX_BYTES (8 << 20)

struct receiver {
	netlink_reader *read;
	void *context;
};

/**
 * struct exchange - one try at a request
 * @receiver: gets the reply
 * @seqno: the request's
 * @held: the reply so far, which waits until it is known to be whole
 * @held_length: its bytes
 * @held_capacity: the bytes that are allocated for it
 * @is_streaming: the reply is not held, so the receiver has its start
 * @is_interrupted: the kernel's table changed, so entries may be missing or double
 * @has_ended: the acknowledgement or the end of the dump has come
 * @result: its errno
 */
struct exchange {
	struct receiver receiver;
	uint32_t seqno;
	char *held;
	size_t held_length;
	size_t held_capacity;
	bool is_streaming;
	bool is_interrupted;
	bool has_ended;
	int result;
};

/* The last failure that had an explanation, until netlink_strerror() gives it. */
static struct {
	int result;
	struct error reason;
} explained;

struct nl_sock *netlink_open(int protocol)
{
	struct nl_sock *socket = nl_socket_alloc();
	int on = 1;

	if (!socket || nl_connect(socket, protocol)) {
		nl_socket_free(socket);
		return NULL;
	}
	/* libnl does not see our replies, so its own count would fall behind. */
	nl_socket_disable_seq_check(socket);
	setsockopt(nl_socket_get_fd(socket), SOL_NETLINK, NETLINK_EXT_ACK, &on,
		   sizeof(on));
	return socket;
}

int netlink_family(struct nl_sock *socket, const char *name)
{
	int family = socket ? genl_ctrl_resolve(socket, name) : -1;

	return family < 0 ? -ENOENT : family;
}

int netlink_subscribe(struct nl_sock *socket, const char *family,
		      const char *group)
{
	int number = socket ? genl_ctrl_resolve_grp(socket, family, group) : -1;

	if (number < 0)
		return -ENOENT;
	return nl_socket_add_membership(socket, number) ? -EIO : 0;
}

int netlink_watch(int protocol, uint32_t groups)
{
	struct sockaddr_nl address = { AF_NETLINK, .nl_groups = groups };
	int fd = socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC | SOCK_NONBLOCK,
			protocol);

	if (fd < 0 ||
	    bind(fd, (struct sockaddr *)&address, sizeof(address)) == 0)
		return fd;
	close(fd);
	return -1;
}

struct nl_msg *netlink_request(int type, int flags, const void *header,
			       size_t length)
{
	struct nl_msg *request = nlmsg_alloc_simple(type, flags);

	if (request &&
	    nlmsg_append(request, (void *)header, length, NLMSG_ALIGNTO)) {
		nlmsg_free(request);
		return NULL;
	}
	return request;
}

struct nl_msg *netlink_generic(int family, int version, int command, int flags)
{
	struct genlmsghdr header = { .cmd = command, .version = version };

	return netlink_request(family, flags, &header, sizeof(header));
}

struct nl_msg *netlink_require(struct nl_msg *request)
{
	if (!request)
		errx(EXIT_FAILURE, "out of memory");
	return request;
}

/* Skipping keeps libnl from acting on the message too. */
static int receive_message(struct nl_msg *message, void *context)
{
	const struct receiver *receiver = context;

	if (nlmsg_get_src(message)->nl_pid == 0)
		receiver->read(receiver->context, nlmsg_hdr(message));
	return NL_SKIP;
}

int netlink_receive(struct nl_sock *socket, netlink_reader *read, void *context)
{
	struct nl_cb *own = nl_socket_get_cb(socket), *copy = nl_cb_clone(own);
	struct receiver receiver = { read, context };
	int count;

	nl_cb_put(own);
	if (!copy)
		return -ENOMEM;
	nl_cb_set(copy, NL_CB_MSG_IN, NL_CB_CUSTOM, receive_message, &receiver);
	count = nl_recvmsgs_report(socket, copy);
	nl_cb_put(copy);
	if (count > 0)
		return 0;
	if (count == 0 || count == -NLE_AGAIN)
		return -EAGAIN;
	return count == -NLE_NOMEM ? -ENOBUFS : -EIO;
}

/* In an acknowledgement the text follows the request, quoted whole or by its header. */
static struct nlattr *reason_find(struct nlmsghdr *message)
{
	const struct nlmsgerr *body = nlmsg_data(message);
	bool is_done = message->nlmsg_type == NLMSG_DONE;
	size_t offset = is_done ? sizeof(body->error) : sizeof(*body);
	size_t length = nlmsg_datalen(message);

	if (!(message->nlmsg_flags & NLM_F_ACK_TLVS) || length < offset)
		return NULL;
	if (!is_done && !(message->nlmsg_flags & NLM_F_CAPPED))
		offset = sizeof(body->error) + body->msg.nlmsg_len;
	if (offset >= length)
		return NULL;
	return nlmsg_find_attr(message, offset, NLMSGERR_ATTR_MSG);
}

static void failure_note(int result, struct nlattr *reason)
{
	if (reason) {
		explained.result = result;
		error_set(&explained.reason, "%.*s", nla_len(reason),
			  nla_get_string(reason));
	} else if (explained.result == result) {
		explained.result = 0;
	}
}

const char *netlink_strerror(int result)
{
	static struct error cause;

	if (result == -EINTR)
		return "the kernel's table kept changing while it was read";
	if (!result || result != explained.result)
		return strerror(-result);
	explained.result = 0;
	error_set(&cause, "%s: %s", strerror(-result), explained.reason.text);
	return cause.text;
}

static void exchange_release(struct exchange *exchange)
{
	for (size_t at = 0; at < exchange->held_length;) {
		struct nlmsghdr *message = (void *)(exchange->held + at);

		at += NLMSG_ALIGN(message->nlmsg_len);
		exchange->receiver.read(exchange->receiver.context, message);
	}
	exchange->held_length = 0;
}

static bool exchange_hold(struct exchange *exchange,
			  const struct nlmsghdr *message)
{
	size_t length = exchange->held_length + NLMSG_ALIGN(message->nlmsg_len);

	if (length > exchange->held_capacity) {
		size_t capacity = MIN(2 * length, HELD_MAX_BYTES);
		char *held = length <= capacity ?
				     realloc(exchange->held, capacity) :
				     NULL;

		if (!held)
			return false;
		exchange->held = held;
		exchange->held_capacity = capacity;
	}
	memcpy(exchange->held + exchange->held_length, message,
	       message->nlmsg_len);
	exchange->held_length = length;
	return true;
}

static void exchange_take(struct exchange *exchange, struct nlmsghdr *message)
{
	if (!exchange->receiver.read || exchange->is_interrupted ||
	    (!exchange->is_streaming && exchange_hold(exchange, message)))
		return;
	exchange->is_streaming = true;
	exchange_release(exchange);
	exchange->receiver.read(exchange->receiver.context, message);
}

static void exchange_read(void *context, struct nlmsghdr *message)
{
	struct exchange *exchange = context;
	int type = message->nlmsg_type;

	if (message->nlmsg_seq != exchange->seqno || exchange->has_ended)
		return;
	/* Only the first message after a change has the flag, and it may be the end. */
	if (message->nlmsg_flags & NLM_F_DUMP_INTR)
		exchange->is_interrupted = true;
	if (type >= NLMSG_MIN_TYPE)
		exchange_take(exchange, message);
	if (type != NLMSG_ERROR && type != NLMSG_DONE)
		return;
	/* The end of a dump, like an acknowledgement, starts with an errno. */
	exchange->has_ended = true;
	/* mac80211_hwsim acknowledges a new radio with its positive number. */
	if (nlmsg_datalen(message) >= (int)sizeof(exchange->result))
		exchange->result = MIN(*(int *)nlmsg_data(message), 0);
	if (exchange->result)
		failure_note(exchange->result, reason_find(message));
}

static int exchange_run(struct exchange *exchange, struct nl_sock *socket,
			struct nl_msg *request)
{
	bool has_failed;
	int result;

	nlmsg_hdr(request)->nlmsg_seq = NL_AUTO_SEQ;
	has_failed = !socket || nl_send_auto(socket, request) < 0;
	exchange->seqno = nlmsg_hdr(request)->nlmsg_seq;
	while (!has_failed && !exchange->has_ended)
		has_failed = netlink_receive(socket, exchange_read, exchange);
	result = has_failed ? -EIO : exchange->result;
	if (!result && exchange->is_interrupted)
		result = -EINTR;
	if (!result)
		exchange_release(exchange);
	free(exchange->held);
	return result;
}

int netlink_exchange(struct nl_sock *socket, struct nl_msg *request,
		     netlink_reader *read, void *context)
{
	int result = -ENOMEM;

	for (int tries = 0; request && tries < DUMP_TRIES; tries++) {
		struct exchange exchange = { .receiver = { read, context } };

		result = exchange_run(&exchange, socket, request);
		if (result != -EINTR || !exchange.is_interrupted ||
		    exchange.is_streaming)
			break;
	}
	nlmsg_free(request);
	return result;
}

int netlink_stream(struct nl_sock *socket, struct nl_msg *request,
		   netlink_reader *read, void *context)
{
	struct exchange exchange = { .receiver = { read, context },
				     .is_streaming = true };
	int result = request ? exchange_run(&exchange, socket, request) :
			       -ENOMEM;

	nlmsg_free(request);
	return result;
}

int netlink_call(struct nl_sock *socket, struct nl_msg *request,
		 const char *action, struct error *error)
{
	int result = netlink_exchange(socket, request, NULL, NULL);

	if (!result)
		return 0;
	return error_set(error, "cannot %s: %s", action,
			 netlink_strerror(result));
}

struct nlattr *netlink_find(struct nlmsghdr *message, int type)
{
	return nlmsg_find_attr(message, GENL_HDRLEN, type);
}

struct nlattr *netlink_find_nested(struct nlattr *nest, int type)
{
	return nest ? nla_find(nla_data(nest), nla_len(nest), type) : NULL;
}

uint64_t netlink_get_number(struct nlattr *attribute)
{
	switch (attribute ? nla_len(attribute) : 0) {
	case sizeof(uint8_t):
		return nla_get_u8(attribute);
	case sizeof(uint16_t):
		return nla_get_u16(attribute);
	case sizeof(uint32_t):
		return nla_get_u32(attribute);
	case sizeof(uint64_t):
		return nla_get_u64(attribute);
	default:
		return 0;
	}
}

struct address netlink_get_address(struct nlattr *attribute)
{
	if (!attribute)
		return (struct address){ 0 };
	return address_from_bytes(nla_data(attribute), nla_len(attribute));
}

void netlink_put_address(struct nl_msg *request, int type,
			 const struct address *address)
{
	nla_put(request, type, (int)address_length(address),
		address_bytes(address));
}
