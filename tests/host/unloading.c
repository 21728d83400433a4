/* A host that loads the library in a thread, and unloads it before that thread ends. */
#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>

static char **arguments;

static void *work(void *unused)
{
    void *library = dlopen(arguments[1], RTLD_NOW);
    int (*load)(const char *) = (int (*)(const char *))dlsym(library, "Fieldml_CreateFromFile");
    int (*save)(int, const char *, int) = (int (*)(int, const char *, int))dlsym(library, "Fieldml_Export");
    int (*check)(int) = (int (*)(int))dlsym(library, "Fieldml_CheckModel");
    const int saved = save(load(arguments[2]), "a.xdmf", 0);
    printf("%d %d\n", saved, check(load("a.xdmf")));
    dlclose(library);
    return unused;
}

int main(int count, char **given)
{
    pthread_t thread;
    arguments = given;
    for (int round = 0; round < 2; round++)
        if (count < 3 || pthread_create(&thread, NULL, work, NULL) || pthread_join(thread, NULL)) return 1;
    return 0;
}
