/* An implementation for aoi-exact to test. It reads one system a line and answers with one line.
 *
 *     cc -o age examples/age.c
 *     aoi-exact hunt --program ./age --model extended
 *
 * Compile with -DTRUNCATING to use C's own %, which rounds toward zero, and see it caught.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef long long integer;

static integer mod(integer x, integer y) {
#ifdef TRUNCATING
    return x % y;
#else
    return (x % y + y) % y;
#endif
}

static integer gcd(integer x, integer y) { return y ? gcd(y, x % y) : x; }

/* A request is flat, with strings for values. `key` is a name with its closing quote. */
static integer field(const char *line, const char *key) {
    return atoll(strstr(line, key) + strlen(key) + 3);
}

int main(void) {
    char line[4096];
    while (fgets(line, sizeof line, stdin)) {
        integer A = field(line, "receiver\""), B = field(line, "source\"");
        integer N = field(line, "network\"");
        integer Delta_B = field(line, "source_offset\"");
        integer Delta_N = field(line, "network_offset\"");
        integer d_B = field(line, "generation_delay\""), d_N = field(line, "transmission_delay\"");

        integer both = B / gcd(B, N) * N, reads = both / gcd(A, both);
        integer sum = 0, min = 0, max = 0;
        for (integer k = 0; k < reads; k++) {
            integer wait = mod(k * A - Delta_N - d_N, N);
            integer age = d_B + d_N + wait + mod(mod(k * A - Delta_B - d_B - d_N, B) - wait, B);
            sum += age;
            if (k == 0 || age < min) min = age;
            if (k == 0 || age > max) max = age;
        }

        /* Answer only what is known: of these three, only the minimum is the same under loss. */
        printf("{\"min\": %lld", min);
        if (strstr(line, "\"p\": \"1\""))
            printf(", \"max\": %lld, \"mean\": \"%lld/%lld\"", max, sum, reads);
        printf("}\n");
        fflush(stdout);
    }
    return 0;
}
