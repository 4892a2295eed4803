// SPDX-License-Identifier: GPL-2.0-only
/*
 * Makes requests that the module must refuse, and prints for each the error
 * that is expected, the one that came, and what was asked. It expects a mesh that
 * another process owns, with the interface "out" and the neighbour 192.0.2.11.
 */
#include <err.h>
#include <errno.h>
#include <net/if.h>
#include <stdlib.h>

#include "marasd/linux/module.h"

/* If @hops is set, it stands for that many hops to the address @bytes, of weight @number. */
struct field {
	int type;
	int length;
	const char *bytes;
	uint32_t number;
	int hops;
};

struct request {
	const char *name;
	int error;
	uint8_t command;
	struct field fields[3];
};

/* clang-format off */
#define NUMBER(name, value) \
	{ .type = MARAS_A_##name, .length = 4, .number = (value) }
#define BYTES(name, text) \
	{ .type = MARAS_A_##name, .length = sizeof(text) - 1, .bytes = (text) }
#define HOPS(count, address, weight) \
	{ .type = MARAS_A_HOP, .length = sizeof(address) - 1, \
	  .bytes = (address), .number = (weight), .hops = (count) }
/* clang-format on */

#define KNOWN "\xc0\0\x02\x0b"
#define UNKNOWN "\xc0\0\x02\x63"
#define IPV6 "\x20\x01\x0d\xb8\0\0\0\0\0\0\0\0\0\0\0\x01"
/* Stands for the index of "out". */
#define OUT NUMBER(IFINDEX, 0)
#define TO BYTES(DESTINATION, UNKNOWN)

static const struct request malformed[] = {
	{ "an unknown command", EOPNOTSUPP, 200, { { 0 } } },
	{ "an event as a command", EOPNOTSUPP, MARAS_CMD_FLOWS, { { 0 } } },
	{ "a second owner", EBUSY, MARAS_CMD_ATTACH, { { 0 } } },
	{ "an unknown feature",
	  EINVAL,
	  MARAS_CMD_ATTACH,
	  { NUMBER(FEATURES, 1 << 30) } },
	{ "too long a time",
	  ERANGE,
	  MARAS_CMD_ATTACH,
	  { NUMBER(LINGER_MS, MARAS_MAX_DELAY_MS + 1) } },
	{ "a short number", EINVAL, MARAS_CMD_ATTACH, { BYTES(HOLD_MS, "1") } },
	{ "an unknown attribute",
	  EINVAL,
	  MARAS_CMD_DETACH,
	  { { .type = MARAS_A_MAX + 1 } } },
	{ "an attribute of replies",
	  EINVAL,
	  MARAS_CMD_DETACH,
	  { NUMBER(OWNER, 1) } },
	{ "an interface with no prefix",
	  EINVAL,
	  MARAS_CMD_SET_INTERFACE,
	  { OUT } },
	{ "a prefix of 33 bits",
	  ERANGE,
	  MARAS_CMD_SET_INTERFACE,
	  { OUT, BYTES(ADDRESS, KNOWN), BYTES(PREFIX_LENGTH, "\x21") } },
	{ "a prefix of 129 bits",
	  ERANGE,
	  MARAS_CMD_SET_INTERFACE,
	  { OUT, BYTES(ADDRESS, IPV6), BYTES(PREFIX_LENGTH, "\x81") } },
	{ "an IPv6 prefix that holds IPv4",
	  EADDRNOTAVAIL,
	  MARAS_CMD_SET_INTERFACE,
	  { OUT, BYTES(ADDRESS, IPV6), BYTES(PREFIX_LENGTH, "\0") } },
	{ "deleting an absent prefix",
	  ENOENT,
	  MARAS_CMD_DEL_INTERFACE,
	  { OUT, BYTES(ADDRESS, IPV6), BYTES(PREFIX_LENGTH, "\x40") } },
	{ "deleting half a prefix",
	  EINVAL,
	  MARAS_CMD_DEL_INTERFACE,
	  { OUT, BYTES(ADDRESS, KNOWN) } },
	{ "a neighbour of a family with no prefix",
	  EAFNOSUPPORT,
	  MARAS_CMD_SET_NEIGHBOUR,
	  { OUT, BYTES(ADDRESS, IPV6) } },
	{ "too great a multicast rate",
	  ERANGE,
	  MARAS_CMD_ATTACH,
	  { NUMBER(MULTICAST_RATE, MARAS_MAX_MULTICAST_RATE + 1) } },
	{ "an absent interface",
	  ENODEV,
	  MARAS_CMD_SET_INTERFACE,
	  { NUMBER(IFINDEX, 999), BYTES(ADDRESS, KNOWN),
	    BYTES(PREFIX_LENGTH, "\x18") } },
	{ "loopback",
	  EMEDIUMTYPE,
	  MARAS_CMD_SET_INTERFACE,
	  { NUMBER(IFINDEX, 1), BYTES(ADDRESS, KNOWN),
	    BYTES(PREFIX_LENGTH, "\x18") } },
	{ "deleting no interface", ENODEV, MARAS_CMD_DEL_INTERFACE, { { 0 } } },
	{ "a neighbour never heard",
	  EHOSTUNREACH,
	  MARAS_CMD_SET_NEIGHBOUR,
	  { OUT, BYTES(ADDRESS, UNKNOWN) } },
	{ "a short link address",
	  ERANGE,
	  MARAS_CMD_SET_NEIGHBOUR,
	  { OUT, BYTES(ADDRESS, KNOWN), BYTES(LINK_ADDRESS, "\x02") } },
	{ "a group link address",
	  EADDRNOTAVAIL,
	  MARAS_CMD_SET_NEIGHBOUR,
	  { OUT, BYTES(ADDRESS, KNOWN),
	    BYTES(LINK_ADDRESS, "\x01\0\0\0\0\x01") } },
	{ "deleting an absent neighbour",
	  ENOENT,
	  MARAS_CMD_DEL_NEIGHBOUR,
	  { OUT, BYTES(ADDRESS, UNKNOWN) } },
	{ "a route to nowhere",
	  EINVAL,
	  MARAS_CMD_SET_ROUTE,
	  { HOPS(1, KNOWN, 1) } },
	{ "a route with no hop", EINVAL, MARAS_CMD_SET_ROUTE, { TO } },
	{ "a destination of 12 bytes",
	  ERANGE,
	  MARAS_CMD_SET_ROUTE,
	  { BYTES(DESTINATION, KNOWN KNOWN KNOWN), HOPS(1, KNOWN, 1) } },
	{ "a hop that is no nest",
	  EINVAL,
	  MARAS_CMD_SET_ROUTE,
	  { TO, NUMBER(HOP, 1) } },
	{ "a hop with a short address",
	  ERANGE,
	  MARAS_CMD_SET_ROUTE,
	  { TO, HOPS(1, "1", 1) } },
	{ "a hop that is no neighbour",
	  ENOENT,
	  MARAS_CMD_SET_ROUTE,
	  { TO, HOPS(1, UNKNOWN, 1) } },
	{ "too great a weight",
	  ERANGE,
	  MARAS_CMD_SET_ROUTE,
	  { TO, HOPS(1, KNOWN, MARAS_MAX_WEIGHT + 1) } },
	{ "too many hops",
	  E2BIG,
	  MARAS_CMD_SET_ROUTE,
	  { TO, HOPS(MARAS_MAX_HOPS + 1, KNOWN, 1) } },
	{ "deleting an absent route", ENOENT, MARAS_CMD_DEL_ROUTE, { TO } },
	{ "rejecting nothing", EINVAL, MARAS_CMD_REJECT, { { 0 } } },
	{ 0 },
};

static void field_put(struct nl_msg *message, const struct field *field)
{
	uint32_t out = if_nametoindex("out");

	for (int i = 0; i < field->hops; i++) {
		struct nlattr *nest =
			nla_nest_start(message, field->type | NLA_F_NESTED);

		nla_put_u32(message, MARAS_A_IFINDEX, out);
		nla_put(message, MARAS_A_ADDRESS, field->length, field->bytes);
		nla_put_u32(message, MARAS_A_WEIGHT, field->number);
		nla_nest_end(message, nest);
	}
	if (field->hops || !field->type)
		return;
	if (field->bytes)
		nla_put(message, field->type, field->length, field->bytes);
	else
		nla_put_u32(message, field->type, field->number ?: out);
}

static void request_make(struct module *module, const struct request *request)
{
	struct nl_msg *message =
		netlink_require(module_request(module, request->command, 0));
	int result;

	for (size_t i = 0;
	     i < sizeof(request->fields) / sizeof(*request->fields); i++)
		field_put(message, &request->fields[i]);
	result = netlink_exchange(module->requests, message, NULL, NULL);
	printf("%s %s %s\n", strerrorname_np(request->error),
	       strerrorname_np(-result), request->name);
}

/* Every command but the queries. */
static void requests_make_unprivileged(struct module *module)
{
	for (int command = MARAS_CMD_ATTACH; command <= MARAS_CMD_REJECT;
	     command++) {
		char name[32];

		if (command == MARAS_CMD_GET_NEIGHBOUR ||
		    command == MARAS_CMD_GET_ROUTE)
			continue;
		snprintf(name, sizeof(name), "command %d", command);
		request_make(module, &(struct request){
					     name, EPERM, command, { { 0 } } });
	}
}

int main(int argc, char **argv)
{
	struct module module = { .requests = netlink_open(NETLINK_GENERIC) };

	module.family = netlink_family(module.requests, MARAS_GENL_NAME);
	if (module.family < 0)
		errx(1, "the module is not loaded");

	if (argc == 2 && strcmp(argv[1], "unprivileged") == 0)
		requests_make_unprivileged(&module);
	else if (argc == 2 && strcmp(argv[1], "malformed") == 0)
		for (const struct request *next = malformed; next->name; next++)
			request_make(&module, next);
	else
		errx(2, "malformed | unprivileged");
	return 0;
}
