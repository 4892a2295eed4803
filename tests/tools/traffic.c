// SPDX-License-Identifier: GPL-2.0-only
/* Sends numbered UDP datagrams, and counts what arrives. */
#include <arpa/inet.h>
#include <err.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#define PORT 4000
#define NUMBER_LIMIT (1 << 20)
#define SIZE_LIMIT 65507

static uint32_t datagram[SIZE_LIMIT / sizeof(uint32_t) + 1];

static _Noreturn void usage(void)
{
	errx(2,
	     "send ADDRESS COUNT BYTES GAP_US [DESTINATIONS] | receive QUIET_S | sink");
}

static long parse_number(const char *text, long least, long most)
{
	char *end;
	long number = strtol(text, &end, 10);

	if (end == text || *end || number < least || number > most)
		usage();
	return number;
}

/* Takes turns among that many addresses, from the given one up. */
static void datagrams_send(int fd, char **words)
{
	struct sockaddr_in to = { .sin_family = AF_INET,
				  .sin_port = htons(PORT) };
	long count = parse_number(words[1], 1, NUMBER_LIMIT);
	long size = parse_number(words[2], sizeof(*datagram), SIZE_LIMIT);
	long gap_us = parse_number(words[3], 0, 999999);
	long spread = words[4] ? parse_number(words[4], 1, NUMBER_LIMIT) : 1;
	struct in_addr first;

	if (inet_pton(AF_INET, words[0], &first) != 1)
		usage();
	for (uint32_t number = 0; number < count; number++) {
		datagram[0] = number;
		to.sin_addr.s_addr =
			htonl(ntohl(first.s_addr) + number % spread);
		if (sendto(fd, datagram, size, 0, (struct sockaddr *)&to,
			   sizeof(to)) < 0)
			err(1, "datagram %u", number);
		if (gap_us)
			usleep(gap_us);
	}
}

/* Returns once it listens, and leaves a child to print the counts. */
static void datagrams_receive(int fd, long quiet_s)
{
	struct sockaddr_in any = { .sin_family = AF_INET,
				   .sin_port = htons(PORT) };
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
	struct sockaddr_in any = { .sin_family = AF_INET,
				   .sin_port = htons(PORT) };
	int fd = socket(AF_INET, SOCK_STREAM, 0), yes = 1, peer;
	ssize_t total = 0, length;

	if (fd < 0 ||
	    setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof(yes)) ||
	    bind(fd, (struct sockaddr *)&any, sizeof(any)) || listen(fd, 1) ||
	    daemon(1, 1))
		err(1, "cannot listen");
	peer = accept(fd, NULL, NULL);
	close(fd);
	while ((length = read(peer, datagram, sizeof(datagram))) > 0)
		total += length;
	printf("%zd\n", total);
}

int main(int argc, char **argv)
{
	int fd = socket(AF_INET, SOCK_DGRAM, 0);

	if (fd < 0)
		err(1, "socket");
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
