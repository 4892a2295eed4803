// SPDX-License-Identifier: GPL-2.0-only
/*
 * Puts clients' IPv6 addresses in the neighbour table, where marasd finds them. A client
 * makes up its own, and need never tell its router. So this reads duplicate address
 * detection, and packets from any source that a filter in the kernel does not yet know.
 */
#include <linux/filter.h>
#include <linux/if_packet.h>
#include <net/ethernet.h>
#include <netinet/icmp6.h>
#include <netinet/ip6.h>

#include "lib/os/rtnetlink.h"
#include "marasctl/serve/service.h"
#include "lib/os/clock.h"

#define FORGET_MS 30000
#define READ_LIMIT 64
#define SOURCE_AT offsetof(struct ip6_hdr, ip6_src)

#define LOAD_SOURCE(word)                  \
	BPF_STMT(BPF_LD | BPF_W | BPF_ABS, \
		 SOURCE_AT + sizeof(uint32_t) * (word))
#define IF_EQUAL(value, then_skip, else_skip) \
	BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, value, then_skip, else_skip)
#define ACCEPT BPF_STMT(BPF_RET | BPF_K, sizeof(struct snooped))
#define DROP BPF_STMT(BPF_RET | BPF_K, 0)

struct snooped {
	struct ip6_hdr ip;
	struct nd_neighbor_solicit solicitation;
};

static uint32_t address_word(const struct address *address, size_t word)
{
	uint32_t value;

	memcpy(&value, address->bytes + word * sizeof(value), sizeof(value));
	return ntohl(value);
}

static int snoop_filter(const struct serve *serve)
{
	const struct address *prefix = &serve->routers[FAMILY_IPV6].address;
	struct sock_filter code[2 * SNOOP_MAX_KNOWN + 9] = {
		LOAD_SOURCE(0), IF_EQUAL(0, 0, 1),
		ACCEPT,		IF_EQUAL(address_word(prefix, 0), 0, 2),
		LOAD_SOURCE(1), IF_EQUAL(address_word(prefix, 1), 1, 0),
		DROP,		LOAD_SOURCE(3),
	};
	struct sock_fprog program = { 8, code };

	for (size_t i = 0; i < serve->snoop.count; i++) {
		code[program.len++] = (struct sock_filter)IF_EQUAL(
			serve->snoop.known[i], 0, 1);
		code[program.len++] = (struct sock_filter)DROP;
	}
	code[program.len++] = (struct sock_filter)ACCEPT;
	return setsockopt(serve->snoop.fd, SOL_SOCKET, SO_ATTACH_FILTER,
			  &program, sizeof(program));
}

int snoop_open(struct serve *serve, struct error *error)
{
	struct sockaddr_ll bridge = { .sll_family = AF_PACKET,
				      .sll_protocol = htons(ETH_P_IPV6),
				      .sll_ifindex = serve->bridge_ifindex };

	serve->snoop.count = 0;
	serve->snoop.fd = socket(AF_PACKET,
				 SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
	if (serve->snoop.fd < 0 || snoop_filter(serve) ||
	    bind(serve->snoop.fd, (struct sockaddr *)&bridge, sizeof(bridge)))
		return error_set(error, "cannot listen to %s: %m",
				 serve->bridge);
	return 0;
}

/* Without NLM_F_REPLACE, an address stays with the client that has it. */
static void neighbour_add(const struct serve *serve,
			  const struct address *address,
			  const uint8_t *link_address)
{
	struct ndmsg header = { .ndm_family = AF_INET6,
				.ndm_ifindex = serve->bridge_ifindex,
				.ndm_state = NUD_STALE };
	struct nl_msg *request = netlink_require(netlink_request(
		RTM_NEWNEIGH, NLM_F_CREATE, &header, sizeof(header)));

	netlink_put_address(request, NDA_DST, address);
	nla_put(request, NDA_LLADDR, ETH_ALEN, link_address);
	rtnetlink_exchange(request, NULL, NULL);
}

/* Returns whether it is new. */
static bool snoop_remember(struct snoop *snoop, const struct address *address)
{
	for (size_t i = 0; i < snoop->count; i++)
		if (snoop->known[i] == address_word(address, 3))
			return false;
	snoop->count %= SNOOP_MAX_KNOWN;
	snoop->known[snoop->count++] = address_word(address, 3);
	return true;
}

static struct address snooped_address(const struct snooped *packet)
{
	const struct in6_addr *address = &packet->ip.ip6_src;

	if (IN6_IS_ADDR_UNSPECIFIED(address) &&
	    packet->ip.ip6_nxt == IPPROTO_ICMPV6 &&
	    packet->solicitation.nd_ns_type == ND_NEIGHBOR_SOLICIT)
		address = &packet->solicitation.nd_ns_target;
	return address_from_bytes(address, sizeof(*address));
}

void snoop_read(struct serve *serve)
{
	bool has_news = false;

	for (int i = 0; i < READ_LIMIT; i++) {
		struct sockaddr_ll sender = { 0 };
		socklen_t length = sizeof(sender);
		struct snooped packet = { 0 };
		struct address address;

		if (recvfrom(serve->snoop.fd, &packet, sizeof(packet), 0,
			     (struct sockaddr *)&sender, &length) < 0)
			break;
		address = snooped_address(&packet);
		if (!prefix_has_host(&serve->routers[FAMILY_IPV6], &address) ||
		    !snoop_remember(&serve->snoop, &address))
			continue;
		neighbour_add(serve, &address, sender.sll_addr);
		has_news = true;
	}
	if (has_news)
		snoop_filter(serve);
}

void snoop_expire(struct serve *serve)
{
	if (clock_now_ms() - serve->snoop.cleared_ms < FORGET_MS)
		return;
	serve->snoop.cleared_ms = clock_now_ms();
	serve->snoop.count = 0;
	snoop_filter(serve);
}
