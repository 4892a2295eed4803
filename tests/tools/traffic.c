// SPDX-License-Identifier: GPL-2.0-only
/* Sends numbered UDP datagrams, and counts what arrives. */
#include <arpa/inet.h>
#include <err.h>
#include <net/if.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "lib/address.h"

#define PORT 4000
#define NUMBER_LIMIT (1 << 20)
#define SIZE_LIMIT 65507
#define SINK_LIMIT_S 120

static uint32_t datagram[SIZE_LIMIT / sizeof(uint32_t) + 1];

static _Noreturn void usage(void)
{
	errx(2,
	     "send ADDRESS[%%INTERFACE] COUNT BYTES GAP_US [DESTINATIONS] | receive QUIET_S [GROUP%%INTERFACE] | sink");
}

static long parse_number(const char *text, long least, long most)
{
	char *end;
	long number = strtol(text, &end, 10);

	if (end == text || *end || number < least || number > most)
		usage();
	return number;
}

/* As an IPv6 socket wants it, which serves both families. */
static struct sockaddr_in6 parse_address(char *text)
{
	struct sockaddr_in6 parsed = { .sin6_family = AF_INET6,
				       .sin6_port = htons(PORT) };
	char *interface = strchr(text, '%');
	struct address address;

	if (interface) {
		*interface++ = '\0';
		parsed.sin6_scope_id = if_nametoindex(interface);
	}
	if (!address_parse(&address, text))
		usage();
	memcpy(&parsed.sin6_addr, address.bytes, sizeof(address.bytes));
	return parsed;
}

/* Takes turns among that many addresses, from the given one up. */
static void datagrams_send(int fd, char **words)
{
	struct sockaddr_in6 to = parse_address(words[0]);
	uint32_t first = ntohl(to.sin6_addr.s6_addr32[3]);
	long count = parse_number(words[1], 1, NUMBER_LIMIT);
	long size = parse_number(words[2], sizeof(*datagram), SIZE_LIMIT);
	long gap_us = parse_number(words[3], 0, 999999);
	long spread = words[4] ? parse_number(words[4], 1, NUMBER_LIMIT) : 1;

	if (setsockopt(fd, SOL_SOCKET, SO_BINDTOIFINDEX, &to.sin6_scope_id,
		       sizeof(to.sin6_scope_id)))
		err(1, "cannot bind to the interface");
	for (uint32_t number = 0; number < count; number++) {
		datagram[0] = number;
		to.sin6_addr.s6_addr32[3] = htonl(first + number % spread);
		if (sendto(fd, datagram, size, 0, (struct sockaddr *)&to,
			   sizeof(to)) < 0)
			err(1, "datagram %u", number);
		if (gap_us)
			usleep(gap_us);
	}
}

static void group_join(int fd, char *text)
{
	struct sockaddr_in6 group = parse_address(text);
	struct ipv6_mreq ipv6 = { group.sin6_addr, group.sin6_scope_id };
	struct ip_mreqn ipv4 = {
		.imr_multiaddr.s_addr = group.sin6_addr.s6_addr32[3],
		.imr_ifindex = (int)group.sin6_scope_id,
	};

	if (IN6_IS_ADDR_V4MAPPED(&group.sin6_addr) ?
		    setsockopt(fd, IPPROTO_IP, IP_ADD_MEMBERSHIP, &ipv4,
			       sizeof(ipv4)) :
		    setsockopt(fd, IPPROTO_IPV6, IPV6_JOIN_GROUP, &ipv6,
			       sizeof(ipv6)))
		err(1, "cannot join %s", text);
}

/* Returns once it listens, and leaves a child to print the counts. */
static void datagrams_receive(int fd, long quiet_s)
{
	struct sockaddr_in6 any = { .sin6_family = AF_INET6,
				    .sin6_port = htons(PORT) };
	struct timeval quiet = { .tv_sec = quiet_s };
	unsigned int distinct = 0, copies = 0;
	static bool seen[NUMBER_LIMIT];
	int room = 1 << 24;

	if (setsockopt(fd, SOL_SOCKET, SO_RCVBUFFORCE, &room, sizeof(room)) ||
	    setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &quiet, sizeof(quiet)) ||
	    bind(fd, (struct sockaddr *)&any, sizeof(any)) || daemon(1, 1))
		err(1, "cannot listen");
	while (recv(fd, datagram, sizeof(datagram), 0) > 0) {
		bool *before = &seen[datagram[0] % NUMBER_LIMIT];

		distinct += !*before;
		copies += *before;
		*before = true;
	}
	close(fd);
	printf("%u arrived, %u copies\n", distinct, copies);
}

/* Like datagrams_receive(), for the bytes of one TCP connection. */
static void stream_receive(void)
{
	struct sockaddr_in6 any = { .sin6_family = AF_INET6,
				    .sin6_port = htons(PORT) };
	int fd = socket(AF_INET6, SOCK_STREAM, 0), yes = 1, peer;
	ssize_t total = 0, length;

	if (fd < 0 ||
	    setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof(yes)) ||
	    bind(fd, (struct sockaddr *)&any, sizeof(any)) || listen(fd, 1) ||
	    daemon(1, 1))
		err(1, "cannot listen");
	alarm(SINK_LIMIT_S);
	peer = accept(fd, NULL, NULL);
	close(fd);
	while ((length = read(peer, datagram, sizeof(datagram))) > 0)
		total += length;
	printf("%zd\n", total);
}

int main(int argc, char **argv)
{
	int fd = socket(AF_INET6, SOCK_DGRAM, 0);

	if (fd < 0)
		err(1, "socket");
	if (argc == 4 && strcmp(argv[1], "receive") == 0)
		group_join(fd, argv[--argc]);
	if ((argc == 6 || argc == 7) && strcmp(argv[1], "send") == 0)
		datagrams_send(fd, argv + 2);
	else if (argc == 3 && strcmp(argv[1], "receive") == 0)
		datagrams_receive(fd, parse_number(argv[2], 1, 3600));
	else if (argc == 2 && strcmp(argv[1], "sink") == 0)
		stream_receive();
	else
		usage();
	return 0;
}
