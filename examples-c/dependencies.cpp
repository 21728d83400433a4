// Prints what each evaluator of a model still needs to be given, using the API from C++.
//
// Usage: dependencies MODEL
#include <iostream>
#include <memory>
#include <stdexcept>
#include <string>

#include <fieldml_ext.h>

class Session {
public:
    explicit Session(const char *path) : handle(Fieldml_CreateFromFile(path))
    {
        if (Fieldml_GetLastError(handle) != FML_ERR_NO_ERROR) {
            char message[1024];
            Fieldml_CopyLastErrorMessage(handle, message, sizeof message);
            Fieldml_Destroy(handle); // A session that failed to load is still a session.
            throw std::runtime_error(message);
        }
    }
    Session(const Session &) = delete;
    Session &operator=(const Session &) = delete;
    ~Session() { Fieldml_Destroy(handle); }

    std::string name(FmlObjectHandle object) const
    {
        using Owned = std::unique_ptr<char, decltype(&Fieldml_FreeString)>;
        Owned name(Fieldml_GetObjectName(handle, object), Fieldml_FreeString);
        if (!name) name.reset(Fieldml_GetObjectDeclaredName(handle, object));
        return name ? name.get() : "";
    }

    const FmlSessionHandle handle;
};

int main(int argc, char **argv)
try {
    if (argc != 2) {
        std::cerr << "Usage: dependencies MODEL\n";
        return 2;
    }
    const Session model(argv[1]);
    const FmlSessionHandle s = model.handle;
    for (auto kind : {FHT_PARAMETER_EVALUATOR, FHT_REFERENCE_EVALUATOR, FHT_PIECEWISE_EVALUATOR,
                      FHT_AGGREGATE_EVALUATOR}) {
        for (int i = 1; i <= Fieldml_GetObjectCount(s, kind); i++) {
            const FmlObjectHandle evaluator = Fieldml_GetObject(s, kind, i);
            std::cout << model.name(evaluator) << '(';
            for (int a = 1; a <= Fieldml_GetArgumentCount(s, evaluator, 0, 1); a++)
                std::cout << (a > 1 ? ", " : "") << model.name(Fieldml_GetArgument(s, evaluator, a, 0, 1));
            std::cout << ")\n";
        }
    }
} catch (const std::exception &failure) {
    std::cerr << "error: " << failure.what() << '\n';
    return 1;
}
